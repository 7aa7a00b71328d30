// The memory that the program gives to the kernel's own tasks and heap must be large enough.
// options: -- --target=thumbv7m-none-eabi -ffreestanding -DDEPTH=sizeof(stack)
// options: -- --target=thumbv7m-none-eabi -ffreestanding -DDEPTH=65
#define configSUPPORT_STATIC_ALLOCATION 1
#include "kernel.h"

struct region { void *start; size_t bytes; };
void vPortDefineHeapRegions(const struct region *);
extern char linker_heap[];
static char heap[64];

void vApplicationGetIdleTaskMemory(StaticTask_t **block, StackType_t **start, uint32_t *depth) {
  static StaticTask_t task;
  static StackType_t stack[64];
  *block = &task;
  *start = stack;
  *depth = DEPTH;
}

int main(void) {
  vPortDefineHeapRegions((struct region[]){{heap, 64}, {(void *)0x20010000, 4096}, {linker_heap, 4096}, {0}});
  if (INPUT)
    vPortDefineHeapRegions((struct region[]){{heap, 65}, {0}}); // alarm: out-of-bounds
  vTaskStartScheduler(); // alarm: out-of-bounds
}
