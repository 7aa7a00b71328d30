// What both versions of CMSIS-RTOS have: times in 32 bits, and pools of blocks.

#define CMSIS_FOR_EVER 0xffffffff

// Most functions choose the FromISR form by themselves, and then switch to a task that they have woken.
static int uses_isr_form(void) {
  // Version 2 takes a masked task for a handler.
  if (!tp_in_handler() && (IS_CMSIS_1 || !IS_TASK || (NESTING == 0 && !IS_MASKED)))
    return 0;
  switch_from_handler();
  return 1;
}

// For a call that a handler cannot make. It returns an error that few programs look at.
static int refuses_isr_form(void) {
  if (!uses_isr_form())
    return 0;
  tp_fail("assertion", "a handler or a critical section may make a CMSIS-RTOS call that is only for threads, or that waits");
  return 1;
}

// The members of the program's structures.
#define MEMBER_OF(address, type, member) ((const char *)(address) + tp_offsetof(type, member))
#define POINTER_IN(address, type, member) \
  (tp_member_size(type, member) ? tp_load_pointer(MEMBER_OF(address, type, member), sizeof(void *)) : 0)
#define NUMBER_IN(address, type, member) \
  (tp_member_size(type, member) ? tp_load(MEMBER_OF(address, type, member), tp_member_size(type, member)) : 0)

#define REQUIRE_TYPE(type)                                                           \
  do {                                                                               \
    if (!tp_sizeof(type)) {                                                          \
      tp_unsupported("a CMSIS-RTOS call without debug information (-g) for " #type); \
      tp_stop();                                                                     \
    }                                                                                \
  } while (0)

// Each block is one of the heap, so that its bounds and its end are checked.
static void *create_pool(size_t blocks, size_t block_bytes, const struct place *place) {
  return create_queue(QUEUE, blocks, block_bytes, 0, place);
}

static void *allocate_block(void *pool) { return tp_allocate_from(POOLS, uxQueueGetQueueItemSize(pool)); }
