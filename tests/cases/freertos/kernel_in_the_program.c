// The model stands in for a kernel that is linked into the program's own module.
// options: -- --target=thumbv7m-none-eabi -ffreestanding
// assumes: stands in for the kernel's code
#include "kernel.h"

static void (*ready)(void *);
static int zero;

BaseType_t xTaskIncrementTick(void) { return 0; }
void vTaskStartScheduler(void) { INPUT = 1 / zero; }

BaseType_t xTaskCreate(void (*body)(void *), const char *name, uint16_t depth, void *argument, UBaseType_t priority,
                       TaskHandle_t *created) {
  ready = body;
  return 1;
}

void vTaskBlink(void *unused) {
  for (;;)
    INPUT = 2 / zero; // alarm: division-by-zero
}

int main(void) {
  START(vTaskBlink, 1);
  vTaskStartScheduler();
}
