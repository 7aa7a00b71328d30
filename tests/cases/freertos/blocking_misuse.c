// A task may not block in a critical section or with the scheduler suspended, nor may main or the idle hook.
// options: -- --target=thumbv7m-none-eabi -ffreestanding
// options: -- --target=thumbv6m-none-eabi -ffreestanding
// options: -- --target=riscv32-unknown-elf -ffreestanding
// options:
#define configUSE_IDLE_HOOK 1
#include "kernel.h"

static QueueHandle_t queue;
int tp_any_int(int, int);

void vApplicationIdleHook(void) {
  int item = 1;
  xQueueSend(queue, &item, 0);
  xQueueSend(queue, &item, 1); // alarm: assertion
}

static void worker(void *unused) {
  for (int item;;) {
    vPortEnterCritical();
    vPortEnterCritical();
    vPortExitCritical();
    xQueueReceive(queue, &item, 0);
    xQueueReceive(queue, &item, 1); // alarm: assertion
    vPortExitCritical();
    vTaskSuspendAll();
    vTaskDelay(1); // alarm: assertion
    xTaskResumeAll();
    vTaskDelay(1);
    xTaskResumeAll(); // alarm: assertion
    vPortExitCritical(); // alarm: assertion
  }
}

int main(void) {
  queue = xQueueCreate(4, sizeof(int));
  START(worker, 1);
  if (tp_any_int(0, 1))
    vTaskDelay(1); // alarm: assertion
  vTaskStartScheduler();
}
