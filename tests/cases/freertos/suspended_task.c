// A task that another suspends may be cut off mid-step, so that even a lower one's critical section races with it.
// options: -- --target=thumbv7m-none-eabi -ffreestanding
#include "kernel.h"

static TaskHandle_t victim;
static int cut, whole;

static void low(void *unused) {
  for (;;) {
    vPortEnterCritical();
    whole = 1;
    cut = 1; // alarm: data-race
    vPortExitCritical();
  }
}

static void suspended(void *unused) {
  for (;; vTaskDelay(1))
    cut = 2; // alarm: data-race
}

static void high(void *unused) {
  for (;; vTaskDelay(1)) {
    whole = 2;
    vTaskSuspend(victim);
    vTaskDelay(1);
    vTaskResume(victim);
  }
}

int main(void) {
  START(low, 1);
  xTaskCreate(suspended, "suspended", 128, 0, 2, &victim);
  START(high, 7);
  vTaskStartScheduler();
}
