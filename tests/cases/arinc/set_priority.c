// A process that can raise its own priority is no longer held back by the one above it.
// allow: data-race
// options:
// options: -- -DOTHER_VENDOR
// options: -- --target=armv7r-none-eabi -fshort-enums
#include "vendor.h"

int divisor = 1, result;

static void climber(void) {
  RETURN_CODE_TYPE code;
  APEX_INTEGER me;
  GET_MY_ID(&me, &code);
  SET_PRIORITY(me, 30, &code);
  for (;;) {
    TIMED_WAIT(1000, &code);
    divisor = !divisor;
  }
}
static void user(void) {
  RETURN_CODE_TYPE code;
  for (;;) {
    TIMED_WAIT(1000, &code);
    if (divisor)
      result = 100 / divisor; // alarm: division-by-zero
  }
}

int main(void) {
  RETURN_CODE_TYPE code;
  START_PROCESS(climber, 10);
  START_PROCESS(user, 20);
  SET_PARTITION_MODE(NORMAL, &code);
  return 0;
}
