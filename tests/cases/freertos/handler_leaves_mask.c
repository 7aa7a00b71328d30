// A handler that returns with PRIMASK set keeps a task running after it has lost an inherited priority.
// options: -- --target=thumbv7m-none-eabi -ffreestanding
// allow: assertion
#include "kernel.h"

static QueueHandle_t mutex;
static int count;

static void careless(void) { __asm volatile("cpsid i" ::: "memory"); }

static void low(void *unused) {
  for (;;) {
    xSemaphoreTake(mutex, portMAX_DELAY);
    xSemaphoreGive(mutex);
    vPortEnterCritical();
    count = 1; // alarm: data-race
    vPortExitCritical();
  }
}

static void middle(void *unused) {
  for (;; vTaskDelay(1))
    count = 2; // alarm: data-race
}

static void high(void *unused) {
  for (;; vTaskDelay(1)) {
    xSemaphoreTake(mutex, portMAX_DELAY);
    xSemaphoreGive(mutex);
  }
}

int main(void) {
  mutex = xSemaphoreCreateMutex();
  NVIC_PRIORITY[0] = 0x60;
  NVIC_ENABLE = 1;
  START(low, 1);
  START(middle, 2);
  START(high, 3);
  vTaskStartScheduler();
}

VECTORS([16] = careless);
