// A handler that returns with PRIMASK set leaves the task masked, which then cannot block.
// options: -- --target=thumbv7m-none-eabi -ffreestanding
#include "core.h"

long xTaskCreate(void (*body)(void *), const char *name, uint32_t words, void *argument, unsigned long priority,
                 void **created);
void vTaskStartScheduler(void);
void vTaskDelay(uint32_t ticks);

void unmasks(void) {
  ASSEMBLY("cpsid i");
  ASSEMBLY("cpsie i");
}

void forgets(void) { ASSEMBLY("cpsid i"); }

static void task(void *unused) {
  vTaskDelay(1);
  ENABLE(1);
  for (;;)
    vTaskDelay(1); // alarm: assertion
}

int main(void) {
  ENABLE(0);
  xTaskCreate(task, "task", 128, 0, 1, 0);
  vTaskStartScheduler();
}

VECTORS([16] = unmasks, forgets);
