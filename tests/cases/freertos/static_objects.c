// A static object's handle is its buffer, and its stack or storage must be as large as the call says.
// options: -- --target=thumbv7m-none-eabi -ffreestanding
#include "kernel.h"

static StaticQueue_t mutex_buffer, queue_buffer, short_buffer;
static StaticTask_t task_buffers[3];
static StackType_t stacks[2][64], short_stack[16];
static uint8_t storage[16];
static QueueHandle_t mutex;
static int shared, zero;

static void worker(void *unused) {
  for (;;) {
    xSemaphoreTake(mutex, portMAX_DELAY);
    shared = 1;
    xSemaphoreGive(mutex);
  }
}

int main(void) {
  mutex = xQueueCreateMutexStatic(1, &mutex_buffer);
  if (mutex != (QueueHandle_t)&mutex_buffer)
    shared = 1 / zero;
  xQueueGenericCreateStatic(4, 4, storage, &queue_buffer, 0);
  if (INPUT)
    xQueueGenericCreateStatic(5, 4, storage, &short_buffer, 0); // alarm: out-of-bounds
  if (INPUT)
    xTaskCreateStatic(worker, "short", sizeof short_stack, 0, 1, short_stack, &task_buffers[2]); // alarm: out-of-bounds
  for (int index = 0; index < 2; index++)
    xTaskCreateStatic(worker, "worker", 64, 0, 1, stacks[index], &task_buffers[index]);
  vTaskStartScheduler();
}
