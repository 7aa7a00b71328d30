// A kernel call ends with interrupts unmasked, unless it is inside a counted critical section.
// options: -- --target=thumbv6m-none-eabi -ffreestanding
#include "kernel.h"

static QueueHandle_t queue;
static int before, after, counted;

void vApplicationTickHook(void) {
  before = counted = 1;
  after = 1; // alarm: data-race
}

static void worker(void *unused) {
  for (int item = 0;; vTaskDelay(1)) {
    __asm volatile("cpsid i");
    before = 2;
    xQueueSend(queue, &item, 0);
    after = 2; // alarm: data-race
    __asm volatile("cpsie i");
    vPortEnterCritical();
    xQueueSend(queue, &item, 0);
    counted = 2;
    vPortExitCritical();
  }
}

int main(void) {
  queue = xQueueCreate(4, sizeof(int));
  START(worker, 1);
  vTaskStartScheduler();
}
