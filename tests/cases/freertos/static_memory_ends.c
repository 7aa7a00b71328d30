// The storage area or stack of a static object must last as long as the object is in use.
// options: -- --target=thumbv7m-none-eabi -ffreestanding
#include "kernel.h"

static StaticQueue_t queue_buffers[3];
static StaticTask_t task_buffers[4];
static StackType_t lasting_stack[64];
static QueueHandle_t on_dead_local;

static void sender(void *unused) {
  int item = 1;
  for (;;)
    xQueueSend(on_dead_local, &item, 1); // alarm: dangling-pointer
}

static void spinner(void *unused) {
  for (;;)
    INPUT = 1;
}

static void loses_stack(void *unused) {
  for (;;)
    vTaskDelay(1); // alarm: dangling-pointer
}

static void keeps_stack(void *unused) {
  for (;;)
    vTaskDelay(1);
}

static void owner(void *unused) {
  int item = 1;
  uint8_t *block = pvPortMalloc(16), local[16];
  StackType_t *lost = pvPortMalloc(256), *kept = pvPortMalloc(256);
  xQueueSend(xQueueGenericCreateStatic(4, 4, local, &queue_buffers[1], 0), &item, 0);
  if (block && lost && kept) {
    xTaskCreateStatic(loses_stack, "loses", 64, 0, 1, lost, &task_buffers[2]);
    vPortFree(lost);
    vTaskDelete(xTaskCreateStatic(keeps_stack, "keeps", 64, 0, 1, kept, &task_buffers[3]));
    vPortFree(kept);
    QueueHandle_t queue = xQueueGenericCreateStatic(4, 4, block, &queue_buffers[2], 0);
    xQueueSend(queue, &item, 0);
    vPortFree(block);
    xQueueReceive(queue, &item, 0); // alarm: dangling-pointer
  }
  for (;;)
    vTaskDelay(1);
}

static void create_queue(void) {
  uint8_t storage[16];
  on_dead_local = xQueueGenericCreateStatic(4, 4, storage, &queue_buffers[0], 0);
}

int main(void) {
  StackType_t stack[64];
  create_queue();
  START(sender, 1);
  xTaskCreateStatic(owner, "owner", 64, 0, 1, lasting_stack, &task_buffers[0]);
  xTaskCreateStatic(spinner, "spinner", 64, 0, 1, stack, &task_buffers[1]);
  vTaskStartScheduler(); // alarm: dangling-pointer
}
