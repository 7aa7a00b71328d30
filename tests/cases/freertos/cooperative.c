// Without preemption, tasks switch only where they yield, which a store to ICSR does too.
// options: -- --target=thumbv7m-none-eabi -ffreestanding
#define configUSE_PREEMPTION 0
#include "kernel.h"

static int hidden = 1, shown = 1;
int result;

static void writer(void *unused) {
  for (;; vTaskDelay(1)) {
    hidden = 0;
    hidden = 1;
    shown = 0;
    *(volatile uint32_t *)0xe000ed04 = 1 << 28;
    shown = 1;
  }
}

static void reader(void *unused) {
  for (;; vTaskDelay(1)) {
    result = 1 / hidden;
    result = 1 / shown; // alarm: division-by-zero
  }
}

int main(void) {
  START(writer, 1);
  START(reader, 2);
  vTaskStartScheduler();
}
