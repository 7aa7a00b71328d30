// A task that another deletes keeps its mutexes, unless the deleter holds them.
// options: -- --target=thumbv7m-none-eabi -ffreestanding
#include "kernel.h"

static QueueHandle_t lost, guarded, unrelated;
static TaskHandle_t victim_handle;

static void victim(void *unused) {
  for (;;) {
    xSemaphoreTake(lost, portMAX_DELAY);
    vTaskDelay(100);
    xSemaphoreGive(lost);
    xSemaphoreTake(guarded, portMAX_DELAY);
    vTaskDelay(100);
    xSemaphoreGive(guarded);
  }
}

static void bystander(void *unused) {
  xSemaphoreTake(unrelated, portMAX_DELAY);
  vTaskDelay(100);
  xSemaphoreGive(unrelated);
  xSemaphoreTake(lost, portMAX_DELAY); // alarm: deadlock
  xSemaphoreGive(lost);
  vTaskDelete(0);
}

static void supervisor(void *unused) {
  vTaskDelay(10);
  xSemaphoreTake(guarded, portMAX_DELAY);
  vTaskDelete(victim_handle);
  xSemaphoreGive(guarded);
  for (;;) {
    xSemaphoreTake(guarded, portMAX_DELAY);
    xSemaphoreGive(guarded);
    xSemaphoreTake(unrelated, portMAX_DELAY);
    xSemaphoreGive(unrelated);
    if (xSemaphoreTake(lost, 10))
      xSemaphoreGive(lost);
    xSemaphoreTake(lost, portMAX_DELAY); // alarm: deadlock
    xSemaphoreGive(lost);
  }
}

int main(void) {
  lost = xSemaphoreCreateMutex();
  guarded = xSemaphoreCreateMutex();
  unrelated = xSemaphoreCreateMutex();
  xTaskCreate(victim, "victim", 128, 0, 1, &victim_handle);
  START(bystander, 3);
  START(supervisor, 2);
  vTaskStartScheduler();
}
