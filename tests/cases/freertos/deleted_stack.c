// A task's locals end when another task deletes it, also for a task that it has created since it shared them.
// options: -- --target=thumbv7m-none-eabi -ffreestanding
#include "kernel.h"

static TaskHandle_t doomed_handle;
static int lasting = 1;

static void reads_doomed(void *setting) {
  vTaskDelay(100);
  INPUT = *(int *)setting; // alarm: dangling-pointer
  vTaskDelete(0);
}

static void reads_lasting(void *setting) {
  vTaskDelay(100);
  INPUT = *(int *)setting;
  vTaskDelete(0);
}

static void doomed(void *unused) {
  int setting = 1;
  xTaskCreate(reads_lasting, "static", 128, &lasting, 1, 0);
  xTaskCreate(reads_doomed, "local", 128, &setting, 1, 0);
  for (;;)
    vTaskDelay(5);
}

static void survivor(void *unused) {
  int setting = 1;
  xTaskCreate(reads_lasting, "local", 128, &setting, 1, 0);
  vTaskDelay(10);
  vTaskDelete(doomed_handle);
  for (;;)
    vTaskDelay(5);
}

int main(void) {
  xTaskCreate(doomed, "doomed", 128, 0, 2, &doomed_handle);
  START(survivor, 3);
  vTaskStartScheduler();
}
