// A mutex nests, raises its owner to its priority, and is refused to a process above that.
#include "partition.h"

MUTEX_ID_TYPE mutex, second;
int guarded = 1, under_ceiling = 1, refused, result;

static void low(void) {
  RETURN_CODE_TYPE code;
  MUTEX_ID_TYPE by_name;
  GET_MUTEX_ID("mutex", &by_name, &code);
  for (;;) {
    ACQUIRE_MUTEX(mutex, FOR_EVER, &code);
    ACQUIRE_MUTEX(by_name, 0, &code);
    assert(code == NO_ERROR);
    guarded = 0;
    RELEASE_MUTEX(mutex, &code);
    ACQUIRE_MUTEX(second, FOR_EVER, &code);
    assert(code == INVALID_MODE);
    TIMED_WAIT(1, &code);
    assert(code == INVALID_MODE);
    guarded = 1;
    refused = 1; // alarm: data-race
    RELEASE_MUTEX(mutex, &code);
    RELEASE_MUTEX(mutex, &code);
    assert(code == INVALID_MODE);
    ACQUIRE_MUTEX(second, FOR_EVER, &code);
    under_ceiling = 0;
    under_ceiling = 1;
    RELEASE_MUTEX(second, &code);
  }
}
static void middle(void) {
  RETURN_CODE_TYPE code;
  for (;;) {
    nap();
    result = 1 / under_ceiling;
    ACQUIRE_MUTEX(mutex, 100, &code);
    if (code == NO_ERROR) {
      result = 1 / guarded;
      RELEASE_MUTEX(mutex, &code);
    }
  }
}
static void high(void) {
  RETURN_CODE_TYPE code;
  MUTEX_STATUS_TYPE status;
  MUTEX_ID_TYPE state;
  PROCESS_ID_TYPE me;
  nap();
  ACQUIRE_MUTEX(mutex, FOR_EVER, &code);
  refused = 2; // alarm: data-race
  GET_MY_ID(&me, &code);
  GET_PROCESS_MUTEX_STATE(me, &state, &code);
  GET_MUTEX_STATUS(mutex, &status, &code);
  assert(state >= PREEMPTION_LOCK_MUTEX && status.MUTEX_PRIORITY == 20);
  assert(status.MUTEX_STATE == AVAILABLE); // alarm: assertion
}

int main(void) {
  RETURN_CODE_TYPE code;
  CREATE_MUTEX("mutex", 20, PRIORITY, &mutex, &code);
  CREATE_MUTEX("second", 20, FIFO, &second, &code);
  PROCESS(low, 5);
  PROCESS(middle, 10);
  PROCESS(high, 30);
  run();
}
