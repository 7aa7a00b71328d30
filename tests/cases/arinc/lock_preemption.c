// Locked preemption protects the low process. Processes start only in NORMAL mode.
// options:
// options: -- -DOTHER_VENDOR
// options: -- --target=armv7r-none-eabi -fshort-enums
#include "vendor.h"

int gain, guarded = 1, exposed, result;

static void low(void) {
  RETURN_CODE_TYPE code;
  APEX_INTEGER level;
  for (;;) {
    LOCK_PREEMPTION(&level, &code);
    guarded = 0;
    guarded = 100 / gain;
    UNLOCK_PREEMPTION(&level, &code);
    exposed = 1; // alarm: data-race
  }
}
static void high(void) {
  RETURN_CODE_TYPE code;
  for (;;) {
    TIMED_WAIT(1000, &code);
    result = 100 / guarded;
    exposed = 2; // alarm: data-race
  }
}

int main(void) {
  RETURN_CODE_TYPE code;
  START_PROCESS(low, 10);
  START_PROCESS(high, 20);
  gain = 4;
  SET_PARTITION_MODE(NORMAL, &code);
  return 0;
}
