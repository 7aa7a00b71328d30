// START and DELAYED_START give a stopped process its base priority, in either mode. A running one keeps what it has.
#include "partition.h"

MUTEX_ID_TYPE mutex;
PROCESS_ID_TYPE later_id;

static int acquires(void) {
  RETURN_CODE_TYPE code, ignored;
  ACQUIRE_MUTEX(mutex, FOR_EVER, &code);
  if (code != NO_ERROR)
    return 0;
  RELEASE_MUTEX(mutex, &ignored);
  return 1;
}

static void delayed(void) {
  assert(acquires());
}

static void running(void) {
  assert(!acquires());
}

static void later(void) {
  assert(!acquires()); // alarm: assertion
}

static void supervise(void) {
  RETURN_CODE_TYPE code;
  STOP(later_id, &code);
  START(later_id, &code);
}

static PROCESS_ID_TYPE raised(PROCESS_ID_TYPE id) {
  RETURN_CODE_TYPE code;
  SET_PRIORITY(id, 30, &code);
  return id;
}

int main(void) {
  RETURN_CODE_TYPE code;
  CREATE_MUTEX("mutex", 20, FIFO, &mutex, &code);
  PROCESS_ID_TYPE id = raised(PROCESS(delayed, 10));
  STOP(id, &code);
  DELAYED_START(id, 1000, &code);
  start(raised(PROCESS(running, 10)));
  later_id = raised(PROCESS(later, 10));
  PROCESS(supervise, 40);
  run();
}
