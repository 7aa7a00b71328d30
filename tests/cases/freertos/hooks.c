// The tick hook is a handler that a critical section masks. A hook that the configuration turns off never runs.
// options: -- --target=thumbv7m-none-eabi -ffreestanding
// options: -- --target=thumbv6m-none-eabi -ffreestanding
// options: -- --target=avr -mmcu=atmega328p -ffreestanding
// options:
#define configUSE_TICK_HOOK 1
#define configUSE_IDLE_HOOK 0
#define configUSE_MALLOC_FAILED_HOOK 1
#include "kernel.h"

static int masked, exposed, zero;

void vApplicationTickHook(void) {
  masked = 1;
  exposed = 1; // alarm: data-race
}

void vApplicationIdleHook(void) { masked = 1 / zero; }
void vApplicationMallocFailedHook(void) { for (;;) {} }

static void worker(void *unused) {
  for (;; vTaskDelay(1)) {
    vPortEnterCritical();
    masked = 2;
    vPortExitCritical();
    exposed = 2; // alarm: data-race
    char *block = pvPortMalloc(4);
    block[3] = 0;
    vPortFree(block);
  }
}

int main(void) {
  START(worker, 1);
  vTaskStartScheduler();
}
