// The kernel counts only recursive takes, so a mix with plain calls releases a mutex too early.
// options: -- --target=thumbv7m-none-eabi -ffreestanding
#include "kernel.h"

static QueueHandle_t mixed, plain, recursive;

static void nest(QueueHandle_t mutex) {
  xQueueTakeMutexRecursive(mutex, portMAX_DELAY);
  xQueueGiveMutexRecursive(mutex);
}

static void worker(void *unused) {
  for (;; vTaskDelay(1)) {
    xSemaphoreTake(plain, portMAX_DELAY);
    xQueueTakeMutexRecursive(recursive, portMAX_DELAY);
    nest(recursive);
    xQueueGiveMutexRecursive(recursive);
    xSemaphoreGive(plain);
    xSemaphoreTake(mixed, portMAX_DELAY); // alarm: lock-misuse
    nest(mixed);
    xSemaphoreGive(mixed); // alarm: lock-misuse
  }
}

int main(void) {
  mixed = xQueueCreateMutex(4);
  recursive = xQueueCreateMutex(4);
  plain = xSemaphoreCreateMutex();
  START(worker, 1);
  vTaskStartScheduler();
}
