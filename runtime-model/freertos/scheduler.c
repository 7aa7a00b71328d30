// Starting and suspending the scheduler, and the kernel's own threads, which run the program's hooks.

void vApplicationIdleHook(void);
void vApplicationPassiveIdleHook(void);
void vApplicationTickHook(void);
void vApplicationStackOverflowHook(void *task, char *name);
void vApplicationGetIdleTaskMemory(void **buffer, void **stack, void *depth);
void vApplicationGetTimerTaskMemory(void **buffer, void **stack, void *depth);
void vPortSetupTimerInterrupt(void);
void vPortSuppressTicksAndSleep(tick ticks);

static TP_OWN char has_started;
static TP_OWN void *idle_handle, *timer_handle;

void vTaskSuspendAll(void) {
  if (tp_in_handler())
    return (void)refuses_handler();
  suspensions++;
  tp_lock_preemption(1);
  if (!tp_has_priorities())
    tp_take(&kernel_task_lock, TP_NO_PROTOCOL, 0);
}

base xTaskResumeAll(void) {
  if (refuses_handler())
    return 0;
  if (suspensions == 0) {
    tp_fail("assertion", "a task may resume the scheduler without having suspended it");
    return 0;
  }
  suspensions--;
  if (!tp_has_priorities())
    tp_unlock(&kernel_task_lock);
  tp_lock_preemption(0);
  return tp_choice();
}

enum scheduler_state { SUSPENDED, NOT_STARTED, RUNNING };

base xTaskGetSchedulerState(void) {
  if (tp_in_handler())
    return STARTS_SCHEDULER && !GET(has_started) ? NOT_STARTED : tp_choice() ? SUSPENDED : RUNNING;
  return !IS_TASK ? NOT_STARTED : suspensions > 0 ? SUSPENDED : RUNNING;
}

static void run_tick_hooks(void) {
  if (HAS_TICK_HOOK)
    vApplicationTickHook();
  // The kernel looks at a task's stack when it switches tasks, which is at the tick's priority too.
  if (HAS_STACK_HOOK && tp_choice()) {
    struct task *task = GET_POINTER(all_tasks);
    if (task)
      vApplicationStackOverflowHook(GET_POINTER(task->object.handle), task->name);
  }
}

static void tick_interrupt(void) {
  ubase saved = vTaskEnterCriticalFromISR();
  run_tick_hooks();
  vTaskExitCriticalFromISR(saved);
}

// The program's own handler passes a tick on. `tick_interrupt` already runs the hooks wherever SysTick's could.
base xTaskIncrementTick(void) {
#if IS_CORTEX_M
  if (__tp_read_ipsr() == 15)
    return tp_choice();
#endif
  if (HAS_TICK_HOOK && GET(has_started))
    tick_interrupt();
  return tp_choice();
}

void xPortSysTickHandler(void) {
  if (HAS_TICK_HOOK)
    xTaskIncrementTick();
}

#if IS_CORTEX_M
void SysTick_Handler(void) {}
#endif

base xTaskCatchUpTicks(tick ticks) {
  if (!refuses_handler())
    sleep();
  return tp_choice();
}

// These are for a program that stops the tick while it sleeps.
void vTaskStepTick(tick ticks) {}
int eTaskConfirmSleepModeStatus(void) { return tp_any(0, 2); }

static void idle_task(void *unused) {
  is_idle_task = 1;
  for (;;) {
    tp_yield();
    if (HAS_IDLE_HOOK)
      vApplicationIdleHook();
    if (HAS_PASSIVE_IDLE_HOOK)
      vApplicationPassiveIdleHook();
    if (HAS_SLEEP_HOOK && tp_choice()) {
      vTaskSuspendAll();
      vPortSuppressTicksAndSleep(ANY_TICK | 2);
      xTaskResumeAll();
    }
  }
}

// Each further core has one.
static void passive_idle_task(void *unused) {
  is_idle_task = 1;
  for (;;)
    if (HAS_PASSIVE_IDLE_HOOK)
      vApplicationPassiveIdleHook();
}

static void ask_for_memory(void (*hook)(void **, void **, void *)) {
  void *buffer = 0, *stack = 0;
  tp_int depth = 0;
  hook(&buffer, &stack, &depth);
  tp_valid(buffer, FIRST_OF(tp_sizeof(StaticTask_t), 1));
  // The depth's type differs between versions, which matters only where its high bytes come first.
  tp_valid(stack, __BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__ ? depth * STACK_WORD_BYTES : 1);
}

static void create_kernel_tasks(void) {
  if (HAS_STATIC_TASKS && tp_defines(vApplicationGetIdleTaskMemory))
    ask_for_memory(vApplicationGetIdleTaskMemory);
  if (HAS_STATIC_TASKS && HAS_TIMER_TASK && tp_defines(vApplicationGetTimerTaskMemory))
    ask_for_memory(vApplicationGetTimerTaskMemory);
  if (HAS_IDLE_HOOK || HAS_PASSIVE_IDLE_HOOK || HAS_SLEEP_HOOK || tp_calls(xTaskGetIdleTaskHandle) ||
      tp_calls(xTaskGetIdleTaskHandleForCore))
    SET_POINTER(idle_handle, create_task(idle_task, "IDLE", 0, 0, &ON_THE_HEAP, 0));
  if (HAS_PASSIVE_IDLE_HOOK)
    for (int core = 1; core < tp_macro(configNUMBER_OF_CORES, 3); core++)
      create_task(passive_idle_task, 0, 0, 0, &ON_THE_HEAP, 0);
  if (HAS_JOBS || (HAS_TIMER_TASK && HAS_TIMER_TASK_HOOK) || tp_calls(xTimerGetTimerDaemonTaskHandle)) {
    ubase priority = tp_macro(configTIMER_TASK_PRIORITY, tp_any(0, TOP_PRIORITY));
    SET_POINTER(timer_handle, create_task(timer_service_task, "Tmr Svc", 0, priority, &ON_THE_HEAP, 0));
  }
}

void *xTaskGetIdleTaskHandle(void) { return GET_POINTER(idle_handle); }
void *xTaskGetIdleTaskHandleForCore(base core) { return GET_POINTER(idle_handle); }
void *xTimerGetTimerDaemonTaskHandle(void) { return GET_POINTER(timer_handle); }

static void start_tick(void) {
#if IS_CORTEX_M
  // The port gives SysTick and PendSV the least urgent priority. The program's own SysTick handler then runs too.
  *(volatile uint32_t *)0xe000ed20 = 0xffff0000;
  // Every task yields through PendSV. If it starts here, they need not each start it.
  *(volatile uint32_t *)0xe000ed04 = 1 << 28;
  if (USES_BASEPRI && LIMIT < 0x20)
    __tp_vouch_for_basepri(LIMIT);
  if (!tp_defines(vPortSetupTimerInterrupt))
    *(volatile uint32_t *)0xe000e010 = 7;
#endif
  if (tp_defines(vPortSetupTimerInterrupt))
    vPortSetupTimerInterrupt();
  if (HAS_TICK_HOOK || HAS_STACK_HOOK)
    tp_declare_handler(CODE(tick_interrupt), TICK_PRIORITY);
}

void vTaskStartScheduler(void) {
  if (tp_in_handler() || IS_TASK)
    return tp_fail("assertion", "the scheduler may be started twice, or by a handler");
  if (!HAS_CONFIGURATION)
    tp_assumption("with no FreeRTOSConfig.h, FreeRTOS preempts on one core, has every priority that the program "
                  "uses, masks with no BASEPRI under 0x20, and waits for ever on portMAX_DELAY");
  tp_assumption("no FreeRTOS task overflows its stack, and no invalid pointer overwrites the kernel's memory");
  create_kernel_tasks();
  mask();
  SET(has_started, 1);
  start_tick();
  SET_NESTING(0);
  // The first task starts with every mask cleared.
  unmask();
  tp_enable_interrupts();
  if (RESETS_STACK && !ENDS_SCHEDULER)
    tp_end_frames();
  tp_call_each(check_task_memory, GET_POINTER(static_tasks));
  if (ENDS_SCHEDULER)
    return tp_start_and_go_on();
  tp_start();
}

void vTaskEndScheduler(void) {
  if (!IS_HOSTED)
    tp_fail("assertion", "this port of FreeRTOS cannot end the scheduler");
  tp_exit_thread();
}
