// Names, identifiers, status and time.
// assumes: the APEX clock
#include "partition.h"

PROCESS_ID_TYPE periodic_id, other_id;

static void periodic(void) {
  RETURN_CODE_TYPE code;
  PROCESS_ID_TYPE id;
  PROCESS_STATUS_TYPE status;
  SYSTEM_TIME_TYPE now;
  GET_MY_ID(&id, &code);
  assert(code == NO_ERROR && id == periodic_id);
  STOP(id, &code);
  assert(code == INVALID_PARAM);
  GET_PROCESS_ID("OTHER", &id, &code);
  assert(code == NO_ERROR && id == other_id);
  GET_PROCESS_STATUS(id, &status, &code);
  assert(status.CURRENT_PRIORITY == 3 && status.ATTRIBUTES.STACK_SIZE == 4096);
  GET_PROCESS_ID("nobody", &id, &code);
  assert(code == INVALID_CONFIG);
  PERIODIC_WAIT(&code);
  assert(code == NO_ERROR);
  GET_TIME(&now, &code);
  assert(now + 1000 > 0);
  assert(status.PROCESS_STATE != DORMANT); // alarm: assertion
  REPLENISH(5000, &code);
  assert(code == NO_ERROR); // alarm: assertion
}

static void other(void) {
  RETURN_CODE_TYPE code;
  PROCESS_INDEX_TYPE index;
  PROCESSOR_CORE_ID_TYPE core;
  GET_MY_INDEX(&index, &code);
  GET_MY_PROCESSOR_CORE_ID(&core, &code);
  assert(index >= 1 && index <= 2 && core == 0);
  SUSPEND_SELF(FOR_EVER, &code);
  assert(code == NO_ERROR);
  SUSPEND_SELF(10, &code);
  assert(code == NO_ERROR); // alarm: assertion
  PERIODIC_WAIT(&code);
  assert(code == NO_ERROR); // alarm: assertion
  STOP_SELF();
  assert(0);
}

int main(void) {
  RETURN_CODE_TYPE code;
  periodic_id = create("periodic", periodic, 9, 1000);
  other_id = PROCESS(other, 3);
  DELAYED_START(periodic_id, 10, &code);
  assert(code == NO_ERROR);
  START(other_id, &code);
  assert(code == NO_ACTION);
  START(0, &code);
  assert(code == INVALID_PARAM);
  run();
}
