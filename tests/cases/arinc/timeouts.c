// A wait with a timeout may return without the semaphore. A semaphore can be looked up by name.
// options:
// options: -- -DOTHER_VENDOR
// options: -- --target=armv7r-none-eabi -fshort-enums
#include "vendor.h"

APEX_INTEGER careful_lock, careless_lock;
int careful = 1, careless, result;

static void sensor(void) {
  RETURN_CODE_TYPE code;
  for (;;) {
    WAIT_SEMAPHORE(careful_lock, INFINITE_TIME_VALUE, &code);
    careful = 0;
    careful = 5;
    SIGNAL_SEMAPHORE(careful_lock, &code);
    WAIT_SEMAPHORE(careless_lock, INFINITE_TIME_VALUE, &code);
    careless = 1; // alarm: data-race
    SIGNAL_SEMAPHORE(careless_lock, &code);
  }
}
static void control(void) {
  RETURN_CODE_TYPE code;
  APEX_INTEGER by_name;
  GET_SEMAPHORE_ID("careful", &by_name, &code);
  for (;;) {
    TIMED_WAIT(1000, &code);
    WAIT_SEMAPHORE(by_name, 500, &code);
    if (code == NO_ERROR) {
      result = 100 / careful;
      SIGNAL_SEMAPHORE(by_name, &code);
    }
    WAIT_SEMAPHORE(careless_lock, 500, &code);
    careless = 2; // alarm: data-race
    if (code == NO_ERROR)
      SIGNAL_SEMAPHORE(careless_lock, &code);
  }
}

int main(void) {
  RETURN_CODE_TYPE code;
  CREATE_SEMAPHORE("careless", 1, 1, PRIORITY, &careless_lock, &code);
  CREATE_SEMAPHORE("careful", 1, 1, PRIORITY, &careful_lock, &code);
  START_PROCESS(sensor, 10);
  START_PROCESS(control, 20);
  SET_PARTITION_MODE(NORMAL, &code);
  return 0;
}
