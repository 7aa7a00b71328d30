// The error handler preempts even a process that has locked preemption, and runs again after STOP_SELF.
#include "partition.h"

int counts[8], watched, fresh = 1, result;

static void handler(void) {
  RETURN_CODE_TYPE code;
  ERROR_STATUS_TYPE status;
  GET_ERROR_STATUS(&status, &code);
  if (code == NO_ERROR) {
    counts[status.ERROR_CODE] = 1;
    REPORT_APPLICATION_MESSAGE(status.MESSAGE, status.LENGTH, &code);
  }
  TIMED_WAIT(1, &code);
  assert(code == INVALID_MODE);
  result = watched;   // alarm: data-race
  result = 1 / fresh; // alarm: division-by-zero
  fresh = 0;
  STOP_SELF();
}
static void worker(void) {
  RETURN_CODE_TYPE code;
  LOCK_LEVEL_TYPE level;
  ERROR_STATUS_TYPE status;
  APEX_BYTE text[4] = "bad";
  GET_ERROR_STATUS(&status, &code);
  assert(code == INVALID_CONFIG);
  LOCK_PREEMPTION(&level, &code);
  watched = 1; // alarm: data-race
  UNLOCK_PREEMPTION(&level, &code);
  RAISE_APPLICATION_ERROR(APPLICATION_ERROR, text, 4, &code);
  RAISE_APPLICATION_ERROR(APPLICATION_ERROR, text, 5, &code); // alarm: out-of-bounds
}

int main(void) {
  RETURN_CODE_TYPE code;
  CREATE_ERROR_HANDLER(handler, 4096, &code);
  CREATE_ERROR_HANDLER(handler, 4096, &code);
  assert(code == NO_ACTION);
  PROCESS(worker, MAX_PRIORITY_VALUE);
  run();
}
