// The kernel's heap, whichever scheme the project uses.

// The scheme of a simulator is a wrapper of malloc.
enum allocator { KERNEL_HEAP = !IS_HOSTED, POOLS = 2 };

void vApplicationMallocFailedHook(void);

static void run_out_of_memory(void) {
  if (HAS_HEAP_HOOK)
    vApplicationMallocFailedHook();
}

// Every request suspends and resumes the scheduler, which takes a critical section.
static void begin_request(void) {
  if (!refuses_handler() && IS_CORTEX_M && !IS_TASK)
    mask();
}

void *pvPortMalloc(size_t bytes) {
  begin_request();
  if (bytes == 0 || bytes > (size_t)-1 / 2 || tp_choice()) {
    run_out_of_memory();
    return 0;
  }
  return tp_allocate_from(KERNEL_HEAP, bytes);
}

void *pvPortCalloc(size_t count, size_t size) {
  size_t bytes;
  if (__builtin_mul_overflow(count, size, &bytes))
    return 0;
  void *block = pvPortMalloc(bytes);
  if (block)
    tp_fill(block, 0, bytes);
  return block;
}

void vPortFree(void *block) {
  if (!block)
    return;
  refuses_handler();
  tp_free_to(KERNEL_HEAP, block);
}

void *pvPortMallocStack(size_t bytes) { return pvPortMalloc(bytes); }
void vPortFreeStack(void *block) { vPortFree(block); }

size_t xPortGetFreeHeapSize(void) { return tp_any(0, (size_t)-1 / 2); }
size_t xPortGetMinimumEverFreeHeapSize(void) { return xPortGetFreeHeapSize(); }
void vPortGetHeapStats(void *statistics) { tp_write(statistics, 7 * sizeof(size_t)); }
void xPortResetHeapMinimumEverFreeHeapSize(void) {}
void vPortInitialiseBlocks(void) {}
void vPortHeapResetState(void) {}

struct region {
  void *start;
  size_t bytes;
};

void vPortDefineHeapRegions(const struct region *regions) {
  tp_assumption("only the kernel uses the regions of the FreeRTOS heap");
  for (; regions->bytes > 0; regions++)
    tp_valid(regions->start, regions->bytes);
}
