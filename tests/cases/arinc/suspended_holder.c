// A process that is suspended keeps its semaphores, so the one that suspends it must not wait for them.
#include "partition.h"

APEX_INTEGER shared, own, logger_id;

static void pass(SEMAPHORE_ID_TYPE semaphore) {
  RETURN_CODE_TYPE code;
  WAIT_SEMAPHORE(semaphore, FOR_EVER, &code);
  SIGNAL_SEMAPHORE(semaphore, &code);
}

static void logger(void) {
  for (;;)
    pass(shared);
}

static void control(void) {
  for (RETURN_CODE_TYPE code;; nap()) {
    SUSPEND(logger_id, &code);
    pass(own);
    WAIT_SEMAPHORE(shared, FOR_EVER, &code); // alarm: deadlock // or assumes: is posted in time
    SIGNAL_SEMAPHORE(shared, &code);
    RESUME(logger_id, &code);
    pass(shared);
  }
}

int main(void) {
  RETURN_CODE_TYPE code;
  CREATE_SEMAPHORE("shared", 1, 1, FIFO, &shared, &code);
  CREATE_SEMAPHORE("own", 1, 1, FIFO, &own, &code);
  logger_id = PROCESS(logger, 1);
  PROCESS(control, 2);
  run();
}
