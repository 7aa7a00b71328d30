// A mutex has an owner, and only a recursive one can be taken twice.
// options: -- --target=thumbv7m-none-eabi -ffreestanding
// options: -- --target=avr -mmcu=atmega328p -ffreestanding
// options:
#include "kernel.h"

static QueueHandle_t plain, recursive, other;
static int shared;

static void owner(void *unused) {
  for (;; vTaskDelay(1)) {
    xQueueTakeMutexRecursive(recursive, portMAX_DELAY);
    xQueueTakeMutexRecursive(recursive, portMAX_DELAY);
    xQueueGiveMutexRecursive(recursive);
    shared = 1;
    xSemaphoreTake(other, portMAX_DELAY);
    xSemaphoreGive(other);
    xQueueGiveMutexRecursive(recursive);
  }
}

static void careless(void *unused) {
  for (;; vTaskDelay(1)) {
    if (xQueueTakeMutexRecursive(recursive, 10)) {
      shared = 2;
      xQueueGiveMutexRecursive(recursive);
    }
    xSemaphoreTake(other, 10);
    xSemaphoreGive(other); // alarm: lock-misuse
  }
}

static void twice(void *unused) {
  xSemaphoreTake(plain, portMAX_DELAY);
  xSemaphoreTake(plain, portMAX_DELAY); // alarm: deadlock
  vTaskDelete(0);
}

int main(void) {
  plain = xSemaphoreCreateMutex();
  other = xSemaphoreCreateMutex();
  recursive = xQueueCreateMutex(4);
  xSemaphoreGive(other);
  START(owner, 1);
  START(careless, 2);
  START(twice, 3);
  vTaskStartScheduler();
}
