// Each task's notification holds only what is sent to that task, and a wait with no limit takes at least one.
// options: -- --target=thumbv7m-none-eabi -ffreestanding
#include "kernel.h"

static TaskHandle_t small, large, counter;
int table[4];

static void takes_small(void *unused) {
  for (uint32_t value;;)
    if (xTaskGenericNotifyWait(0, 0, 0xffffffff, &value, 10))
      table[value] = 1;
}

static void takes_large(void *unused) {
  int own[4];
  for (uint32_t value;;)
    if (xTaskGenericNotifyWait(0, 0, 0, &value, 10))
      own[value] = 1; // alarm: out-of-bounds
}

static void counts(void *unused) {
  for (;;) {
    INPUT = 100 / ulTaskGenericNotifyTake(0, 1, portMAX_DELAY);
    INPUT = 100 / ulTaskGenericNotifyTake(0, 1, 10); // alarm: division-by-zero
  }
}

static void sender(void *unused) {
  for (;; vTaskDelay(1)) {
    xTaskGenericNotify(small, 0, 3, eSetValueWithOverwrite, 0);
    xTaskGenericNotify(large, 0, 4, eSetValueWithOverwrite, 0);
    xTaskGenericNotify(counter, 0, 0, eIncrement, 0);
    if (INPUT)
      xTaskGenericNotify(counter, 1, 0, eIncrement, 0); // alarm: out-of-bounds
  }
}

int main(void) {
  xTaskCreate(takes_small, "small", 128, 0, 1, &small);
  xTaskCreate(takes_large, "large", 128, 0, 1, &large);
  xTaskCreate(counts, "counter", 128, 0, 1, &counter);
  START(sender, 2);
  vTaskStartScheduler();
}
