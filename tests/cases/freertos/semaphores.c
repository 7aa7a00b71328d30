// A binary semaphore that only its taker gives is a lock. A signal and a counting semaphore protect nothing.
// options: -- --target=thumbv7m-none-eabi -ffreestanding
#include "kernel.h"

static QueueHandle_t lock, signal, tokens;
static int locked, signalled, counted;

static void use(int value) {
  xSemaphoreTake(lock, portMAX_DELAY);
  locked = value;
  xSemaphoreGive(lock);
  xSemaphoreTake(tokens, portMAX_DELAY);
  counted = value; // alarm: data-race
  xSemaphoreGive(tokens);
  xSemaphoreTake(signal, portMAX_DELAY);
  signalled = value; // alarm: data-race
}

static void first(void *unused) { for (;;) use(1); }
static void second(void *unused) { for (;;) use(2); }
static void clock(void *unused) { for (;; vTaskDelay(1)) xSemaphoreGive(signal); }

int main(void) {
  lock = xSemaphoreCreateBinary();
  xSemaphoreGive(lock);
  signal = xSemaphoreCreateBinary();
  tokens = xQueueCreateCountingSemaphore(2, 2);
  START(first, 1);
  START(second, 2);
  START(clock, 3);
  vTaskStartScheduler();
}
