// Who may call the kernel, and when a call may wait.

static TP_THREAD_LOCAL unsigned suspensions;
static TP_THREAD_LOCAL char is_idle_task;

// By the number of the thread.
static TP_OWN struct task *tasks[TP_MOST_THREADS];
// It stands for each thread that the kernel has not created, such as `main`.
static TP_OWN struct task foreign_task = {.object = {&foreign_task.object.family, &foreign_task, .family = OF_TASKS}};

static struct task *own_task(void) {
  struct task *task = GET_POINTER(tasks[tp_own_thread_number()]);
  if (task)
    return task;
  ADD_POINTER(foreign_task.thread, tp_current_thread());
  return &foreign_task;
}

// The tasks in the program's own memory, and null.
static TP_OWN struct task *static_tasks;

// A switch of tasks uses the control block and the stack.
static void check_task_memory(void *record) {
  struct object *object = record;
  void *buffer = GET_POINTER(object->buffer);
  if (!buffer)
    return;
  check_storage(object);
  tp_valid(buffer, 1);
}

static void check_own_memory(void) {
  // Nothing orders a task's steps before its deletion, after which its memory is free for other uses.
  if (tp_may_be_cancelled())
    tp_assumption("the memory of a static FreeRTOS task that another task deletes lasts until then");
  else
    check_task_memory(own_task());
}

// Begins a call that is only for tasks. Tells whether the caller is a handler all the same.
INLINE int refuses_handler(void) {
  if (tp_in_handler()) {
    tp_fail("assertion", "a handler may call a FreeRTOS function that is only for tasks");
    return 1;
  }
  if (IS_KERNEL_MASK_SET && NESTING == 0)
    leave_last_level();
  return 0;
}

// Begins a FromISR call, which a task may make too.
static void check_urgency(void) {
#if USES_BASEPRI
  if (!tp_in_handler())
    return;
  if (tp_has_priorities() && tp_own_priority() > (KNOWS_LIMIT ? -LIMIT : -1))
    tp_fail("assertion", "a handler that may be more urgent than configMAX_SYSCALL_INTERRUPT_PRIORITY calls FreeRTOS");
  else if (!KNOWS_LIMIT || !tp_has_priorities())
    tp_assumption("a handler that calls FreeRTOS is within configMAX_SYSCALL_INTERRUPT_PRIORITY");
#endif
}

void vPortValidateInterruptPriority(void) { check_urgency(); }

#if IS_CORTEX_M
// PRIMASK is also set where a handler has returned with it set.
#define IS_MASKED (tp_has_priorities() && (tp_has_threshold() || __tp_read_primask()))
#else
#define IS_MASKED (tp_has_priorities() && (tp_has_threshold() || tp_interrupts_are_disabled()))
#endif

// Tells whether the caller, which is no handler, is a task and so can wait at all.
static int may_wait(void) {
  if (!IS_TASK) {
    tp_assumption("a FreeRTOS call before the scheduler starts does not have to wait");
    return 0;
  }
  if (GET_POINTER(static_tasks))
    check_own_memory();
  if (suspensions > 0)
    tp_fail("assertion", "a task may block while the scheduler is suspended");
  else if (NESTING > 0 || IS_MASKED)
    tp_fail("assertion", "a task may block inside a critical section, or while interrupts are masked");
  else if ((HAS_IDLE_HOOK || HAS_PASSIVE_IDLE_HOOK) && is_idle_task)
    tp_fail("assertion", "the idle hook may block");
  return 1;
}

#define MAY_ABORT (tp_calls(xTaskAbortDelay) || tp_calls(osAbortDelay))
#define MAY_RESUME (tp_calls(vTaskResume) || tp_calls(xTaskResumeFromISR) || tp_calls(osThreadResume))

// For a caller that has asked to wait for ever.
static int may_give_up(void) { return !WAITS_FOR_EVER || (MAY_ABORT && GET(own_task()->may_be_aborted)); }

// Waits for so long, and tells whether what the caller waits for has come.
static int arrives_within(tick ticks) {
  if (ticks == 0 || !may_wait())
    return tp_choice();
  tp_yield();
  return ticks == FOR_EVER && !may_give_up() ? 1 : tp_choice();
}

// The same for what only a call that wakes `event` can bring.
static int is_posted_within(const void *event, tick ticks) {
  if (ticks == FOR_EVER && WAITS_FOR_EVER)
    tp_wait_for(event);
  return arrives_within(ticks);
}

// The same for the calls that wait only once, so that a task that is suspended and resumed comes back empty-handed.
static int arrives_at_first_wake(const void *event, tick ticks) {
  if (!is_posted_within(event, ticks))
    return 0;
  return MAY_RESUME && ticks != 0 && GET(own_task()->may_be_resumed) ? tp_choice() : 1;
}

// For a call whose purpose is to wait.
static void sleep(void) {
  if (IS_TASK)
    may_wait();
  else
    tp_fail("assertion", "a FreeRTOS delay may be called before the scheduler starts");
  tp_yield();
}
