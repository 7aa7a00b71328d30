// A task waits for a reply while it holds the mutex that the server needs first. A time limit or a free server is fine.
// options: -- --target=thumbv7m-none-eabi -ffreestanding
#include "kernel.h"

static QueueHandle_t bus, replies, ticks;

static void client(void *unused) {
  for (int reply;;) {
    xSemaphoreTake(bus, portMAX_DELAY);
    xQueueReceive(replies, &reply, 10);
    xQueueReceive(ticks, &reply, portMAX_DELAY);
    xQueueReceive(replies, &reply, portMAX_DELAY); // alarm: deadlock
    xSemaphoreGive(bus);
  }
}

static void server(void *unused) {
  for (int reply = 1;;) {
    xSemaphoreTake(bus, portMAX_DELAY); // alarm: deadlock
    xSemaphoreGive(bus);
    xQueueSend(replies, &reply, 0);
  }
}

static void clock(void *unused) {
  for (int tick = 1;;)
    xQueueSend(ticks, &tick, portMAX_DELAY);
}

int main(void) {
  bus = xSemaphoreCreateMutex();
  replies = xQueueCreate(1, sizeof(int));
  ticks = xQueueCreate(1, sizeof(int));
  START(client, 2);
  START(server, 1);
  START(clock, 1);
  vTaskStartScheduler();
}
