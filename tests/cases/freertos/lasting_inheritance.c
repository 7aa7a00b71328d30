// A task keeps an inherited priority until it gives its last mutex, and so can cut a middle task short.
// options: -- --target=thumbv7m-none-eabi -ffreestanding
#include "kernel.h"

static QueueHandle_t outer, inner;
static int early, late;

static void low(void *unused) {
  for (;;) {
    xSemaphoreTake(outer, portMAX_DELAY);
    xSemaphoreTake(inner, portMAX_DELAY);
    xSemaphoreGive(inner);
    vPortEnterCritical();
    early = 1; // alarm: data-race
    vPortExitCritical();
    xSemaphoreGive(outer);
    vPortEnterCritical();
    late = 1;
    vPortExitCritical();
  }
}

static void middle(void *unused) {
  for (;; vTaskDelay(1)) {
    early = 2; // alarm: data-race
    late = 2;
  }
}

static void high(void *unused) {
  for (;; vTaskDelay(1)) {
    xSemaphoreTake(inner, portMAX_DELAY);
    xSemaphoreGive(inner);
  }
}

int main(void) {
  outer = xSemaphoreCreateMutex();
  inner = xSemaphoreCreateMutex();
  START(low, 1);
  START(middle, 2);
  START(high, 3);
  vTaskStartScheduler();
}
