// From Miné (2012), in APEX calls: the high process only looks at the semaphore.
// options:
// options: -- -DOTHER_VENDOR
// options: -- --target=armv7r-none-eabi -fshort-enums
#include "vendor.h"

APEX_INTEGER lock;
int y, z, result;

static void low(void) {
  RETURN_CODE_TYPE code;
  for (;;) {
    WAIT_SEMAPHORE(lock, INFINITE_TIME_VALUE, &code);
    y = 1;
    z = 1;
    result = 10 / (y - z + 1);
    SIGNAL_SEMAPHORE(lock, &code);
  }
}
static void high(void) {
  RETURN_CODE_TYPE code;
  SEMAPHORE_STATUS_TYPE status;
  for (;;) {
    TIMED_WAIT(1000, &code);
    GET_SEMAPHORE_STATUS(lock, &status, &code);
    if (code == NO_ERROR && status.CURRENT_VALUE > 0) {
      z = 2;
      y = 2;
    }
  }
}

int main(void) {
  RETURN_CODE_TYPE code;
  CREATE_SEMAPHORE("lock", 1, 1, FIFO, &lock, &code);
  START_PROCESS(low, 10);
  START_PROCESS(high, 20);
  SET_PARTITION_MODE(NORMAL, &code);
  return 0;
}
