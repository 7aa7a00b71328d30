// On two cores a critical section is a lock, and keeps out only the tasks that enter one too.
// options: -- --target=thumbv7m-none-eabi -ffreestanding
// message: parallel
#define configNUMBER_OF_CORES 2
#include "kernel.h"

void vTaskEnterCritical(void), vTaskExitCritical(void);
static int both, one;

static void low(void *unused) {
  for (;; vTaskDelay(1)) {
    vTaskEnterCritical();
    both = 1;
    one = 1; // alarm: data-race
    vTaskExitCritical();
  }
}

static void high(void *unused) {
  for (;; vTaskDelay(1)) {
    vTaskEnterCritical();
    both = 2;
    vTaskExitCritical();
    one = 2; // alarm: data-race
  }
}

int main(void) {
  START(low, 1);
  START(high, 2);
  vTaskStartScheduler();
}
