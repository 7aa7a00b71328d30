// A block goes back to the allocator that it came from.
// options: -- --target=thumbv7m-none-eabi -ffreestanding
#include "kernel.h"

void *malloc(size_t), *realloc(void *, size_t), free(void *);
void *osMemoryPoolNew(uint32_t, uint32_t, const void *), *osMemoryPoolAlloc(void *, uint32_t);
int32_t osMemoryPoolFree(void *, void *);

static void *pool;

static void worker(void *unused) {
  free(malloc(8));
  vPortFree(pvPortMalloc(8));
  osMemoryPoolFree(pool, osMemoryPoolAlloc(pool, 0));
  if (INPUT)
    free(pvPortMalloc(8)); // alarm: invalid-free
  if (INPUT)
    realloc(pvPortMalloc(8), 16); // alarm: invalid-free
  if (INPUT)
    vPortFree(malloc(8)); // alarm: invalid-free
  if (INPUT)
    vPortFree(osMemoryPoolAlloc(pool, 0)); // alarm: invalid-free
  vTaskDelete(0);
}

int main(void) {
  pool = osMemoryPoolNew(4, 8, 0);
  START(worker, 1);
  vTaskStartScheduler();
}
