// Queues and mutexes that one wrapper makes, also in a loop, each keep their own items and are one lock.
// options: -- --target=thumbv7m-none-eabi -ffreestanding
#include "kernel.h"

static QueueHandle_t queues[2], locks[2];
static int counts[2], mixed;
int table[4];

static QueueHandle_t make(int bytes) { return bytes ? xQueueCreate(4, bytes) : xSemaphoreCreateMutex(); }
static QueueHandle_t make_checked(int bytes) { return make(bytes); }
static QueueHandle_t make_logged(int bytes) { return make_checked(bytes); }

static void producer(void *unused) {
  for (int small = 3, large = 4;;) {
    xQueueSend(queues[0], &small, 1);
    xQueueSend(queues[1], &large, 1);
    xSemaphoreTake(locks[0], portMAX_DELAY);
    counts[0] = 1;
    mixed = 1; // alarm: data-race
    xSemaphoreGive(locks[0]);
  }
}

static void consumer(void *unused) {
  for (int index;;) {
    if (xQueueReceive(queues[0], &index, 1))
      table[index] = 1;
    if (xQueueReceive(queues[1], &index, 1))
      table[index] = 1; // alarm: out-of-bounds
    xSemaphoreTake(locks[0], portMAX_DELAY);
    counts[0] = 2;
    xSemaphoreGive(locks[0]);
    xSemaphoreTake(locks[1], portMAX_DELAY);
    mixed = 2; // alarm: data-race
    xSemaphoreGive(locks[1]);
  }
}

int main(void) {
  for (int index = 0; index < 2; index++) {
    queues[index] = make_logged(sizeof(int));
    locks[index] = make_logged(0);
  }
  START(producer, 1);
  START(consumer, 2);
  vTaskStartScheduler();
}
