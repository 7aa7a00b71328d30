// Critical sections and masks, under the names of all ports.

#if IS_CORTEX_M
uint32_t __tp_read_basepri(void);
void __tp_write_basepri(uint32_t value);
uint32_t __tp_read_primask(void);
void __tp_write_primask(uint32_t value);
uint32_t __tp_read_ipsr(void);
void __tp_vouch_for_basepri(uint32_t value);
#elif defined(__AVR__)
void __tp_write_interrupt_flag(uint8_t is_set);
#elif defined(__riscv) && !IS_HOSTED
void __tp_set_mstatus_bits(size_t bits);
#endif

// The RISC-V port counts inline, in a variable that stays above 0 until the scheduler starts.
#if defined(__riscv) && !IS_HOSTED && !tp_defines(xCriticalNesting) && !IS_PARALLEL
size_t xCriticalNesting = 0xaaaaaaaa;
#define NESTING GET(xCriticalNesting)
#define SET_NESTING(levels) SET(xCriticalNesting, levels)
#else
static TP_THREAD_LOCAL unsigned nesting;
#define NESTING nesting
#define SET_NESTING(levels) (nesting = (levels))
#endif

// Where a mask stops no other core, these two locks keep the others out.
static char kernel_task_lock, kernel_interrupt_lock;

// For a caller that is no handler. A program that never starts the scheduler is taken to run under it already.
#define IS_TASK (!STARTS_SCHEDULER || tp_own_thread_number() != 0)

static void mask(void) {
#if USES_BASEPRI
  __tp_write_basepri(KNOWS_LIMIT ? LIMIT : tp_any(0x20, 0xff));
  // The kernel requires that the chip implements the limit's bits, however few that leaves.
  if (LIMIT < 0x20)
    tp_set_threshold(-LIMIT);
#elif IS_CORTEX_M
  __tp_write_primask(1);
#elif MASKS_ONLY_THE_TICK
  tp_set_threshold(TICK_PRIORITY);
#else
  tp_disable_interrupts();
#endif
}

#if USES_BASEPRI
#define unmask() __tp_write_basepri(0)
#define saved_mask() __tp_read_basepri()
#elif IS_CORTEX_M
#define unmask() __tp_write_primask(0)
#define saved_mask() __tp_read_primask()
#elif MASKS_ONLY_THE_TICK
#define unmask() tp_clear_threshold()
#define saved_mask() tp_has_threshold()
#elif defined(__AVR__)
#define unmask() __tp_write_interrupt_flag(1)
#define saved_mask() tp_interrupts_are_disabled()
#elif defined(__riscv) && !IS_HOSTED
#define unmask() __tp_set_mstatus_bits(8)
#define saved_mask() tp_interrupts_are_disabled()
#else
#define unmask() tp_enable_interrupts()
#define saved_mask() tp_interrupts_are_disabled()
#endif

#define IS_KERNEL_MASK_SET (USES_BASEPRI || MASKS_ONLY_THE_TICK ? tp_has_threshold() : tp_interrupts_are_disabled())

static ubase save_and_mask(void) {
  ubase saved = saved_mask();
  mask();
  return saved;
}

static void restore_mask(ubase saved) {
#if USES_BASEPRI
  __tp_write_basepri(saved);
#else
  if (saved)
    mask();
  else
    unmask();
#endif
}

// What the end of an outermost critical section does, be it the program's or one inside a kernel call.
static void leave_last_level(void) {
#ifndef __AVR__
  // A Cortex-M port counts from a large number until the scheduler starts, and so stays masked.
  if (IS_TASK || IS_HOSTED)
    unmask();
#endif
}

// A handler may have returned with PRIMASK set. A task whose priority then falls runs on, as if it had set it itself.
static void keep_left_mask(void) {
#if IS_CORTEX_M
  if (!tp_in_handler() && !tp_interrupts_are_disabled() && __tp_read_primask())
    __tp_write_primask(1);
#endif
}

static void enter_critical(void) {
  int is_handler = tp_in_handler();
  if (is_handler && USES_BASEPRI)
    tp_fail("assertion", "a handler may enter a task's critical section; it needs taskENTER_CRITICAL_FROM_ISR");
  mask();
  if (!tp_has_priorities()) {
    tp_take(&kernel_task_lock, TP_NO_PROTOCOL, 0);
    tp_take(&kernel_interrupt_lock, TP_NO_PROTOCOL, 0);
  }
  if (!is_handler)
    SET_NESTING(NESTING + 1);
}

static void exit_critical(void) {
  if (!tp_has_priorities()) {
    tp_unlock(&kernel_interrupt_lock);
    tp_unlock(&kernel_task_lock);
  }
  if (tp_in_handler())
    return unmask();
  size_t levels = NESTING;
  if (levels == 0)
    tp_fail("assertion", "a task may leave a critical section that it has not entered");
  else
    SET_NESTING(levels - 1);
  if (levels > 1)
    return;
#ifdef __AVR__
  if (IS_TASK)
    unmask();
#endif
  leave_last_level();
}

void vPortEnterCritical(void) { enter_critical(); }
void vPortExitCritical(void) { exit_critical(); }
void vTaskEnterCritical(void) { enter_critical(); }
void vTaskExitCritical(void) { exit_critical(); }

ubase vTaskEnterCriticalFromISR(void) {
  ubase saved = save_and_mask();
  if (!tp_has_priorities())
    tp_take(&kernel_interrupt_lock, TP_NO_PROTOCOL, 0);
  return saved;
}

void vTaskExitCriticalFromISR(ubase saved) {
  if (!tp_has_priorities())
    tp_unlock(&kernel_interrupt_lock);
  restore_mask(saved);
}

ubase ulSetInterruptMask(void) { return save_and_mask(); }
ubase ulSetInterruptMaskFromISR(void) { return save_and_mask(); }
ubase ulPortSetInterruptMask(void) { return save_and_mask(); }
ubase uxPortSetInterruptMask(void) { return save_and_mask(); }
ubase xPortSetInterruptMask(void) { return save_and_mask(); }
void vClearInterruptMask(ubase saved) { restore_mask(saved); }
void vClearInterruptMaskFromISR(ubase saved) { restore_mask(saved); }
void vPortClearInterruptMask(ubase saved) { restore_mask(saved); }
void vPortDisableInterrupts(void) { mask(); }
void vPortEnableInterrupts(void) { unmask(); }

base xPortIsInsideInterrupt(void) { return tp_in_handler(); }

// The analysis switches tasks by itself, so the handlers that do so for the kernel have nothing left to do.
void vPortSVCHandler(void) {}
void xPortPendSVHandler(void) {}
#if IS_CORTEX_M
void SVC_Handler(void) {}
void PendSV_Handler(void) {}
#endif

// Neither the floating-point unit nor the protection of memory changes what a task computes.
void vPortTaskUsesFPU(void) {}
void vPortAllocateSecureContext(ubase stack_bytes) {}
void vTaskAllocateMPURegions(void *task, const void *regions) {}
base xPortIsTaskPrivileged(void) { return tp_choice(); }
