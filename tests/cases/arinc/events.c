// Waiting for an event lets lower priorities run, unless the timeout is 0. With preemption locked it may fail.
#include "partition.h"

EVENT_ID_TYPE ready;
int divisor, result;

static void low(void) {
  RETURN_CODE_TYPE code;
  EVENT_ID_TYPE by_name;
  GET_EVENT_ID("ready", &by_name, &code);
  for (;;) {
    divisor = 0; // alarm: data-race
    SET_EVENT(by_name, &code);
    assert(code == NO_ERROR);
  }
}
static void high(void) {
  RETURN_CODE_TYPE code;
  LOCK_LEVEL_TYPE level;
  EVENT_STATUS_TYPE status;
  divisor = 1; // may: data-race
  WAIT_EVENT(ready, 0, &code);
  result = 1 / divisor; // may: data-race
  LOCK_PREEMPTION(&level, &code);
  WAIT_EVENT(ready, FOR_EVER, &code);
  assert(code == NO_ERROR); // alarm: assertion
  UNLOCK_PREEMPTION(&level, &code);
  WAIT_EVENT(ready, FOR_EVER, &code);
  assert(code == NO_ERROR);
  RESET_EVENT(ready, &code);
  GET_EVENT_STATUS(ready, &status, &code);
  assert(status.EVENT_STATE == UP || status.EVENT_STATE == DOWN);
  result = 1 / divisor; // alarm: data-race, division-by-zero
}

int main(void) {
  RETURN_CODE_TYPE code;
  CREATE_EVENT("ready", &ready, &code);
  PROCESS(low, 5);
  PROCESS(high, 9);
  run();
}
