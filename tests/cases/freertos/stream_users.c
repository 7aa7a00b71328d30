// A stream or message buffer allows one writer and one reader at a time.
// options: -- --target=thumbv7m-none-eabi -ffreestanding
#include "kernel.h"

static StreamBufferHandle_t two_writers, two_readers, masked, locked;
static QueueHandle_t mutex;

static void send_guarded(void) {
  vPortEnterCritical();
  xStreamBufferSend(masked, "text", 4, 0);
  vPortExitCritical();
  xSemaphoreTake(mutex, portMAX_DELAY);
  xStreamBufferSend(locked, "text", 4, portMAX_DELAY);
  xSemaphoreGive(mutex);
}

static void first(void *unused) {
  for (char bytes[8];;) {
    xStreamBufferSend(two_writers, "one", 3, portMAX_DELAY); // alarm: data-race
    xStreamBufferReceive(two_readers, bytes, 8, 10); // alarm: data-race
    send_guarded();
  }
}

static void second(void *unused) {
  for (char bytes[8];;) {
    xStreamBufferSend(two_writers, "two", 3, portMAX_DELAY); // alarm: data-race
    xStreamBufferReceive(two_readers, bytes, 8, 10); // alarm: data-race
    send_guarded();
  }
}

static void other_end(void *unused) {
  for (char bytes[8];;) {
    xStreamBufferReceive(two_writers, bytes, 8, 10);
    xStreamBufferSend(two_readers, "text", 4, 10);
    xStreamBufferReceive(masked, bytes, 8, 10);
    xStreamBufferReceive(locked, bytes, 8, 10);
  }
}

int main(void) {
  two_writers = xStreamBufferGenericCreate(64, 1, 0, 0, 0);
  two_readers = xStreamBufferGenericCreate(64, 1, 1, 0, 0);
  masked = xStreamBufferGenericCreate(64, 1, 0, 0, 0);
  locked = xStreamBufferGenericCreate(64, 1, 1, 0, 0);
  mutex = xSemaphoreCreateMutex();
  START(first, 1);
  START(second, 1);
  START(other_end, 1);
  vTaskStartScheduler();
}
