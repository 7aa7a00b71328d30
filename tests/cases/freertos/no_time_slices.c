// Without time slices, equals keep their turn only at the top: any preemption rotates those below.
// options: -- --target=thumbv7m-none-eabi -ffreestanding
#define configUSE_TIME_SLICING 0
#include "kernel.h"

static int top, below;

static void high(void *unused) {
  for (;; vTaskDelay(1))
    top = 1;
}

static void low(void *unused) {
  for (;; vTaskDelay(1))
    below = 1; // alarm: data-race
}

int main(void) {
  START(low, 1);
  START(high, 2);
  START(high, 2);
  START(low, 1);
  vTaskStartScheduler();
}
