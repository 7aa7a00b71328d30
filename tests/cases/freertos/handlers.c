// A critical section masks the handlers up to the configured limit, and only those may call the kernel.
// options: -- --target=thumbv7m-none-eabi -ffreestanding
enum { LIBRARY_LIMIT = 5 };
#define configMAX_SYSCALL_INTERRUPT_PRIORITY ((uint8_t)(LIBRARY_LIMIT << 4))
#include "kernel.h"

static QueueHandle_t queue, mutex;
static int masked, urgent, suspended;

static void at_limit(void) {
  int item = masked + suspended; // alarm: data-race
  BaseType_t woken = 0;
  xQueueGenericSendFromISR(queue, &item, &woken, 0);
  xQueueSend(queue, &item, 0); // alarm: assertion
  xQueueGiveFromISR(mutex, &woken); // alarm: lock-misuse
}

static void above_limit(void) {
  int item = urgent; // alarm: data-race
  xQueueGenericSendFromISR(queue, &item, 0, 0); // alarm: assertion
}

static void worker(void *unused) {
  for (;; vTaskDelay(1)) {
    vPortEnterCritical();
    masked = 1;
    urgent = 1; // alarm: data-race
    vPortExitCritical();
    vTaskSuspendAll();
    suspended = 1; // alarm: data-race
    xTaskResumeAll();
  }
}

int main(void) {
  queue = xQueueCreate(4, sizeof(int));
  mutex = xSemaphoreCreateMutex();
  NVIC_PRIORITY[0] = 0x50;
  NVIC_PRIORITY[1] = 0x40;
  NVIC_ENABLE = 3;
  START(worker, 1);
  vTaskStartScheduler();
}

VECTORS([16] = at_limit, above_limit);
