// A port that protects memory renames the kernel's functions by macros.
// options: -- --target=thumbv7m-none-eabi -ffreestanding
#define xTaskCreate MPU_xTaskCreate
#define vTaskDelay MPU_vTaskDelay
#define portPRIVILEGE_BIT 0x80000000UL
#define configCHECK_FOR_STACK_OVERFLOW
#include "kernel.h"

static int shared;

static void worker(void *unused) {
  for (;; vTaskDelay(1))
    shared = 1; // alarm: data-race
}

int main(void) {
  START(worker, 1 | portPRIVILEGE_BIT);
  START(worker, 2);
  vTaskStartScheduler();
}
