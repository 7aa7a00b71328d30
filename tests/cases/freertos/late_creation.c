// A task that another creates sees what came before, may end by its own handle, and may find the heap full.
// options: -- --target=thumbv7m-none-eabi -ffreestanding
#include "kernel.h"

static int period;
static TaskHandle_t child_handle;

static void child(void *unused) {
  INPUT = 100 / period;
  vTaskDelete(xTaskGetCurrentTaskHandle());
}

static void parent(void *unused) {
  period = 5;
  xTaskCreate(child, "child", 128, 0, 2, &child_handle);
  int item = 1;
  QueueHandle_t queue = xQueueCreate(1, sizeof item);
  xQueueSend(queue, &item, 0); // alarm: null-dereference
  if (!queue)
    vTaskDelete(0);
  vQueueDelete(queue);
  if (INPUT)
    xQueueSend(queue, &item, 0); // alarm: dangling-pointer
  vTaskSuspend(0);
}

int main(void) {
  START(parent, 1);
  vTaskStartScheduler();
}
