// The memory of the idle task must outlive the function that supplies it.
// options: -- --target=thumbv7m-none-eabi -ffreestanding
#define configSUPPORT_STATIC_ALLOCATION 1
#include "kernel.h"

void vApplicationGetIdleTaskMemory(StaticTask_t **block, StackType_t **start, uint32_t *depth) {
  static StaticTask_t task;
  StackType_t stack[64];
  *block = &task;
  *start = stack;
  *depth = 64;
}

int main(void) {
  vTaskStartScheduler(); // alarm: dangling-pointer
}
