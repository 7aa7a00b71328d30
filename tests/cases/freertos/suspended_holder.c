// A task that is suspended keeps its mutexes. Suspending it while holding the mutex is safe.
// options: -- --target=thumbv7m-none-eabi -ffreestanding
#include "kernel.h"

static QueueHandle_t careless, careful, parked, napping;
static TaskHandle_t logger, napper;

static void pass(QueueHandle_t mutex) {
  xSemaphoreTake(mutex, portMAX_DELAY);
  xSemaphoreGive(mutex);
}

static void log_task(void *unused) {
  for (;;) {
    pass(careless);
    pass(careful);
  }
}

static void control(void *unused) {
  for (;; vTaskDelay(1)) {
    xSemaphoreTake(careful, portMAX_DELAY);
    vTaskSuspend(logger);
    xSemaphoreGive(careful);
    pass(careful);
    xSemaphoreTake(careless, portMAX_DELAY); // alarm: deadlock
    xSemaphoreGive(careless);
    vTaskResume(logger);
    pass(careless);
  }
}

static void park(void *unused) {
  xSemaphoreTake(parked, portMAX_DELAY);
  vTaskSuspend(0); // alarm: deadlock
}

static void nap(void *unused) {
  for (;;) {
    xSemaphoreTake(napping, portMAX_DELAY);
    vTaskSuspend(0); // alarm: deadlock
    xSemaphoreGive(napping);
  }
}

static void wake(void *unused) {
  for (;; vTaskDelay(1)) {
    xSemaphoreTake(napping, portMAX_DELAY); // alarm: deadlock
    xSemaphoreGive(napping);
    vTaskResume(napper);
    xSemaphoreTake(parked, portMAX_DELAY); // alarm: deadlock
    xSemaphoreGive(parked);
  }
}

int main(void) {
  careless = xSemaphoreCreateMutex();
  careful = xSemaphoreCreateMutex();
  parked = xSemaphoreCreateMutex();
  napping = xSemaphoreCreateMutex();
  xTaskCreate(log_task, "log", 128, 0, 1, &logger);
  xTaskCreate(nap, "nap", 128, 0, 1, &napper);
  START(control, 2);
  START(park, 1);
  START(wake, 2);
  vTaskStartScheduler();
}
