// Initialization runs alone and may not wait. In NORMAL mode nothing can be created.
// assumes: a partition that restarts
// message: priority: one processor
#include "partition.h"

int zero, result;

static void worker(void) {
  RETURN_CODE_TYPE code;
  PARTITION_STATUS_TYPE status;
  EVENT_ID_TYPE event;
  GET_PARTITION_STATUS(&status, &code);
  assert(code == NO_ERROR && status.OPERATING_MODE == NORMAL && status.PERIOD > 0);
  CREATE_EVENT("late", &event, &code);
  assert(code == INVALID_MODE);
  SET_PARTITION_MODE(NORMAL, &code);
  assert(code == NO_ACTION);
  SET_PARTITION_MODE(77, &code);
  assert(code == INVALID_PARAM);
  if (tp_any_int(0, 1))
    result = 1 / zero; // alarm: division-by-zero
  SET_PARTITION_MODE(COLD_START, &code);
  result = 1 / zero;
}

int main(void) {
  RETURN_CODE_TYPE code;
  PARTITION_STATUS_TYPE status;
  GET_PARTITION_STATUS(&status, &code);
  assert(status.OPERATING_MODE != NORMAL);
  assert(status.OPERATING_MODE == COLD_START); // alarm: assertion
  TIMED_WAIT(1, &code);
  assert(code == INVALID_MODE);
  PROCESS(worker, 5);
  result = 1;
  run();
  return 1 / zero;
}
