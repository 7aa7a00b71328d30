// Two processes take two semaphores in opposite orders.
#include "partition.h"

SEMAPHORE_ID_TYPE first, second;

static void forwards(void) {
  RETURN_CODE_TYPE code;
  WAIT_SEMAPHORE(first, FOR_EVER, &code);
  nap();
  WAIT_SEMAPHORE(second, FOR_EVER, &code); // alarm: deadlock // or assumes: is posted in time
  SIGNAL_SEMAPHORE(second, &code);
  SIGNAL_SEMAPHORE(first, &code);
}

static void backwards(void) {
  RETURN_CODE_TYPE code;
  WAIT_SEMAPHORE(second, FOR_EVER, &code);
  WAIT_SEMAPHORE(first, FOR_EVER, &code); // alarm: deadlock // or assumes: is posted in time
  SIGNAL_SEMAPHORE(first, &code);
  SIGNAL_SEMAPHORE(second, &code);
}

int main(void) {
  RETURN_CODE_TYPE code;
  CREATE_SEMAPHORE("first", 1, 1, FIFO, &first, &code);
  CREATE_SEMAPHORE("second", 1, 1, FIFO, &second, &code);
  PROCESS(forwards, 20);
  PROCESS(backwards, 10);
  run();
}
