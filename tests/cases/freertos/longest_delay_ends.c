// portMAX_DELAY is only a long time without INCLUDE_vTaskSuspend.
// options: -- --target=thumbv7m-none-eabi -ffreestanding
#define INCLUDE_vTaskSuspend 0
#include "kernel.h"

static QueueHandle_t mutex;

static void worker(void *unused) {
  for (;;) {
    xSemaphoreTake(mutex, portMAX_DELAY);
    xSemaphoreGive(mutex); // alarm: lock-misuse
  }
}

int main(void) {
  mutex = xSemaphoreCreateMutex();
  START(worker, 1);
  START(worker, 1);
  vTaskStartScheduler();
}
