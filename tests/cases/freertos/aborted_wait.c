// xTaskAbortDelay ends a wait that has no time limit, but only that task's.
// options: -- --target=thumbv7m-none-eabi -ffreestanding
#include "kernel.h"

static QueueHandle_t queue;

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
    TaskHandle_t victim = xTaskGetHandle("aborted");
    if (victim)
      xTaskAbortDelay(victim);
  }
}

int main(void) {
  queue = xQueueCreate(4, sizeof(int));
  START(steady, 1);
  START(aborted, 1);
  START(manager, 2);
  vTaskStartScheduler();
}
