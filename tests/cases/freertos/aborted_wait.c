// xTaskAbortDelay ends a wait that has no time limit, but only that task's.
// options: -- --target=thumbv7m-none-eabi -ffreestanding
#include "kernel.h"

static QueueHandle_t queue;
static TaskHandle_t victim;

static void steady(void *unused) {
  for (;;) {
    int item;
    xQueueReceive(queue, &item, portMAX_DELAY);
    INPUT = item == 1;
  }
}

static void aborted(void *unused) {
  for (;;) {
    int item;
    xQueueReceive(queue, &item, portMAX_DELAY);
    INPUT = item == 1; // alarm: uninitialized-read
  }
}

static void manager(void *unused) {
  for (int item = 1;; vTaskDelay(1)) {
    xQueueSend(queue, &item, 0);
    xTaskAbortDelay(victim);
  }
}

int main(void) {
  queue = xQueueCreate(4, sizeof(int));
  START(steady, 1);
  xTaskCreate(aborted, "aborted", 128, 0, 1, &victim);
  START(manager, 2);
  vTaskStartScheduler();
}
