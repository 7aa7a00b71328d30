// Messages keep their values and streams do not. A set yields its members, and a wait for all bits has them.
// options: -- --target=thumbv7m-none-eabi -ffreestanding
#include "kernel.h"

static StreamBufferHandle_t messages, stream;
static QueueHandle_t set, member;
static EventGroupHandle_t events;
int table[4];

static void sender(void *unused) {
  for (uint8_t index = 3;;) {
    xStreamBufferSend(messages, &index, 1, 10);
    xStreamBufferSend(stream, &index, 1, 10);
    xQueueSend(member, &index, 10);
    xEventGroupSetBits(events, 3);
    if (INPUT)
      xEventGroupSetBits(events, 1u << 24); // alarm: assertion
  }
}

static void receiver(void *unused) {
  for (uint8_t bytes[4];;) {
    if (xStreamBufferReceive(messages, bytes, sizeof bytes, 10))
      table[bytes[0]] = 1;
    table[xStreamBufferReceive(stream, bytes, 3, 10)] = 1;
    if (INPUT)
      xStreamBufferReceive(stream, bytes, 5, 10); // alarm: out-of-bounds
    if (xQueueReceive(xQueueSelectFromSet(set, portMAX_DELAY), bytes, 0))
      table[bytes[0]] = 1;
    INPUT = 8 / (xEventGroupWaitBits(events, 3, 1, 1, portMAX_DELAY) & 2);
    INPUT = 8 / (xEventGroupWaitBits(events, 3, 1, 0, portMAX_DELAY) & 2); // alarm: division-by-zero
  }
}

int main(void) {
  messages = xStreamBufferGenericCreate(32, 0, 1, 0, 0);
  stream = xStreamBufferGenericCreate(32, 1, 0, 0, 0);
  set = xQueueCreateSet(4);
  member = xQueueCreate(4, 1);
  xQueueAddToSet(member, set);
  events = xEventGroupCreate();
  START(sender, 1);
  START(receiver, 2);
  vTaskStartScheduler();
}
