// A queue passes a heap block on with its contents, and a failed receive leaves the variable as it was.
// options: -- --target=thumbv7m-none-eabi -ffreestanding
// options: -- --target=avr -mmcu=atmega328p -ffreestanding
// options:
#include "kernel.h"

static QueueHandle_t queue;
int table[4], last;

static void producer(void *unused) {
  for (;;) {
    int *block = pvPortMalloc(sizeof *block);
    if (!block)
      continue;
    *block = 3;
    if (!xQueueSend(queue, &block, 5))
      vPortFree(block);
  }
}

static void consumer(void *unused) {
  int *block, *late;
  xQueueReceive(queue, &block, portMAX_DELAY);
  table[*block] = 1; // may: dangling-pointer, data-race
  xQueueReceive(queue, &late, 5);
  last = late != 0; // alarm: uninitialized-read
  vTaskDelete(0);
}

int main(void) {
  queue = xQueueCreate(4, sizeof(int *));
  START(producer, 1);
  START(consumer, 2);
  vTaskStartScheduler();
}
