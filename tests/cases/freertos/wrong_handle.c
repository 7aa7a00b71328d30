// A handle must be one, and of the right kind. The address of a handle is none.
// allow: out-of-bounds, lock-misuse
// options: -- --target=thumbv7m-none-eabi -ffreestanding
#include "kernel.h"

static StaticQueue_t created, forgotten;
static void *queue, *group, *mutex;

static void worker(void *unused) {
  for (int item = 1;; vTaskDelay(1)) {
    xQueueSend(queue, &item, 0);
    xEventGroupSetBits(group, 1);
    xSemaphoreTake((void *)&created, portMAX_DELAY);
    xSemaphoreGive(mutex);
    if (INPUT)
      xQueueSend((void *)&queue, &item, 0); // alarm: assertion
    if (INPUT)
      xQueueReceive((void *)&mutex, &item, 0); // alarm: assertion
    if (INPUT)
      xEventGroupSetBits(queue, 1); // alarm: assertion
    if (INPUT)
      vTaskResume(group); // alarm: assertion
    if (INPUT)
      xSemaphoreTake((void *)&forgotten, 0); // alarm: assertion
  }
}

int main(void) {
  queue = xQueueCreate(2, sizeof(int));
  group = xEventGroupCreate();
  mutex = xQueueCreateMutexStatic(1, &created);
  START(worker, 1);
  vTaskStartScheduler();
}
