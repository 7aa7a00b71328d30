// Neither locked preemption nor a mutex hides a half-done step once the error handler can end it.
// allow: data-race
#include "partition.h"

MUTEX_ID_TYPE mutex;
int locked = 1, owned = 1, result;

static void handler(void) {
  RETURN_CODE_TYPE code;
  ERROR_STATUS_TYPE status;
  GET_ERROR_STATUS(&status, &code);
  if (code == NO_ERROR) {
    STOP(status.FAILED_PROCESS_ID, &code);
    RESET_MUTEX(mutex, status.FAILED_PROCESS_ID, &code);
  }
  STOP_SELF();
}
static void writer(void) {
  RETURN_CODE_TYPE code;
  LOCK_LEVEL_TYPE level;
  for (;;) {
    LOCK_PREEMPTION(&level, &code);
    locked = 0;
    locked = 1;
    UNLOCK_PREEMPTION(&level, &code);
    ACQUIRE_MUTEX(mutex, FOR_EVER, &code);
    owned = 0;
    owned = 1;
    RELEASE_MUTEX(mutex, &code);
  }
}
static void reader(void) {
  RETURN_CODE_TYPE code;
  for (;;) {
    nap();
    result = 1 / locked; // alarm: division-by-zero
    ACQUIRE_MUTEX(mutex, FOR_EVER, &code);
    result = 1 / owned; // alarm: division-by-zero
    RELEASE_MUTEX(mutex, &code);
  }
}

int main(void) {
  RETURN_CODE_TYPE code;
  CREATE_MUTEX("mutex", 9, PRIORITY, &mutex, &code);
  CREATE_ERROR_HANDLER(handler, 4096, &code);
  PROCESS(writer, 5);
  PROCESS(reader, 9);
  run();
}
