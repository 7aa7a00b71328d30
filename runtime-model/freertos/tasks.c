// Tasks. Each is a thread that runs the program's own function, and so has its name.

// Only a program that can come by another task's handle needs the list of them.
#define LISTS_TASKS                                                                                          \
  (tp_calls(xTaskGetHandle) || tp_calls(uxTaskGetSystemState) || tp_calls(osThreadEnumerate) ||              \
   tp_calls(xQueueGetMutexHolder) || tp_calls(xQueueGetMutexHolderFromISR) || tp_calls(osMutexGetOwner) ||   \
   tp_calls(xTaskGetCurrentTaskHandle) || tp_calls(xTaskGetCurrentTaskHandleForCore) ||                      \
   tp_calls(osThreadGetId) || tp_calls(pvTaskGetThreadLocalStoragePointer) ||                                \
   tp_calls(vTaskSetApplicationTaskTag) || HAS_STACK_HOOK)

// It is counted only if the program asks for priorities.
static TP_THREAD_LOCAL unsigned char mutexes_held;

// Every task, and null.
static TP_OWN struct task *all_tasks;

static void *any_task_handle(void) {
  struct task *task = GET_POINTER(all_tasks);
  return task ? GET_POINTER(task->object.handle) : 0;
}

static long checked_priority(ubase priority, int is_asserted) {
  priority &= ~(ubase)tp_macro(portPRIVILEGE_BIT, 0);
  if (priority <= TOP_PRIORITY)
    return priority;
  if (is_asserted)
    tp_fail("assertion", "a task's priority may not be below configMAX_PRIORITIES");
  return TOP_PRIORITY;
}

static struct task *new_task(const char *name, long priority, const struct place *place) {
  struct task *task = new_record(OF_TASKS, sizeof *task, place);
  if (!task)
    return 0;
  // The kernel's critical section for the new task stays open, as any does before the scheduler starts.
  if (IS_CORTEX_M && !tp_in_handler() && !IS_TASK)
    mask();
  struct task blank = {.priority = priority};
  if (name)
    tp_copy(blank.name, name, tp_length(name, NAME_BYTES - 1));
  tp_post(&task->priority, &blank.priority, sizeof blank - __builtin_offsetof(struct task, priority));
  return task;
}

// The handle is in `*created` before the task can run.
static void *start_task(struct task *task, task_function *body, void *argument, long priority, void **created) {
  void *thread = tp_next_thread(CODE(body)), *handle = handle_of_new(&task->object);
  SET_POINTER(task->thread, thread);
  struct task **slot = &tasks[tp_thread_number(thread)];
  if (GET_POINTER(*slot))
    ADD_POINTER(*slot, task);
  else
    SET_POINTER(*slot, task);
  if (LISTS_TASKS)
    ADD_POINTER(all_tasks, task);
  if (GET_POINTER(task->object.buffer))
    ADD_POINTER(static_tasks, task);
  if (created)
    *created = handle;
  note_priority(thread, priority);
  tp_forbid_return(thread);
  if (tp_in_handler() || IS_TASK)
    tp_spawn(CODE(body), argument, EFFECTIVE(priority), KEEPS_TURNS);
  else
    tp_declare_task(CODE(body), argument, EFFECTIVE(priority), KEEPS_TURNS);
  return handle;
}

static void *create_task(task_function *body, const char *name, void *argument, ubase wanted, const struct place *place,
                         void **created) {
  long priority = checked_priority(wanted, KERNEL_VERSION >= 11);
  struct task *task = new_task(name, priority, place);
  return task ? start_task(task, body, argument, priority, created) : 0;
}

enum { NO_MEMORY = -1 };

base xTaskCreate(task_function *body, const char *name, size_t depth, void *argument, ubase priority, void **created) {
  if (!create_task(body, name, argument, priority, &ON_THE_HEAP, created))
    return NO_MEMORY;
  return 1;
}

#define ON_STACK(buffer, stack, depth) IN_BUFFERS(buffer, StaticTask_t, stack, (depth) * STACK_WORD_BYTES)

void *xTaskCreateStatic(task_function *body, const char *name, size_t depth, void *argument, ubase priority, void *stack,
                        void *buffer) {
  return create_task(body, name, argument, priority, ON_STACK(buffer, stack, depth), 0);
}

// The parallel scheduler lets any task run beside any other, which covers every affinity.

base xTaskCreateAffinitySet(task_function *body, const char *name, size_t depth, void *argument, ubase priority,
                            ubase cores, void **created) {
  return xTaskCreate(body, name, depth, argument, priority, created);
}

void *xTaskCreateStaticAffinitySet(task_function *body, const char *name, size_t depth, void *argument, ubase priority,
                                   void *stack, void *buffer, ubase cores) {
  return xTaskCreateStatic(body, name, depth, argument, priority, stack, buffer);
}

#if tp_sizeof(TaskParameters_t)
#define PARAMETER(member) tp_load_pointer(parameters + tp_offsetof(TaskParameters_t, member), sizeof(void *))

static base create_restricted(const char *parameters, const struct place *place, void **created) {
  ubase priority = tp_load(parameters + tp_offsetof(TaskParameters_t, uxPriority), BASE_BYTES);
  task_function *body = FUNCTION(task_function, PARAMETER(pvTaskCode));
  if (!create_task(body, PARAMETER(pcName), PARAMETER(pvParameters), priority, place, created))
    return NO_MEMORY;
  return 1;
}

base xTaskCreateRestricted(const char *parameters, void **created) {
  return create_restricted(parameters, &ON_THE_HEAP, created);
}

base xTaskCreateRestrictedStatic(const char *parameters, void **created) {
  return create_restricted(parameters, IN_BUFFER(PARAMETER(pxTaskBuffer), StaticTask_t), created);
}

base xTaskCreateRestrictedAffinitySet(const char *parameters, ubase cores, void **created) {
  return xTaskCreateRestricted(parameters, created);
}

base xTaskCreateRestrictedStaticAffinitySet(const char *parameters, ubase cores, void **created) {
  return xTaskCreateRestrictedStatic(parameters, created);
}
#endif

// A handler runs on behalf of whichever task it has interrupted, and `main` on behalf of one that it has created.
void *xTaskGetCurrentTaskHandle(void) {
  if (tp_in_handler() || !IS_TASK)
    return any_task_handle();
  return GET_POINTER(own_task()->object.handle);
}

// Null means the caller.
static struct task *task_of(void *handle) { return handle ? record_of(handle, OF_TASKS) : own_task(); }

static void *thread_of(void *handle) {
  void *thread = handle ? GET_POINTER(task_of(handle)->thread) : tp_current_thread();
  if (!thread)
    tp_stop();
  return thread;
}

static TP_THREAD_LOCAL struct task *deleted_task;

// The kernel does not give back the mutexes of a task that it deletes.
static void abandon_mutex(void *record) {
  struct queue *mutex = record;
  void *handle = GET_POINTER(mutex->object.handle);
  if (!tp_holds(handle) && tp_is_locked(handle))
    ADD_POINTER(mutex->lost_holders, deleted_task);
}

static void delete_other_task(struct task *task, void *thread) {
  deleted_task = task;
  tp_call_each(abandon_mutex, GET_POINTER(task->mutexes));
  deleted_task = 0;
  tp_cancel(thread);
}

void vTaskDelete(void *handle) {
  if (refuses_handler())
    return;
  void *thread = thread_of(handle);
  struct task *task = task_of(handle);
  if (task != &foreign_task)
    mark_as_deleted(&task->object);
  if (handle && thread != tp_current_thread())
    return delete_other_task(task, thread);
  if (!IS_TASK)
    return tp_fail("assertion", "a task that deletes itself may do so before the scheduler starts");
  may_wait();
  tp_exit_thread();
}

void vTaskDelay(tick ticks) {
  if (refuses_handler())
    return;
  if (ticks == 0)
    tp_yield();
  else
    sleep();
}

base xTaskDelayUntil(tick *wake_time, tick period) {
  *wake_time += period;
  if (period == 0)
    tp_fail("assertion", "the period of a FreeRTOS delay or timer may be 0");
  if (!refuses_handler())
    sleep();
  return tp_choice();
}

void vTaskDelayUntil(tick *wake_time, tick period) { xTaskDelayUntil(wake_time, period); }

base xTaskAbortDelay(void *handle) {
  refuses_handler();
  ADD(((struct task *)record_of(handle, OF_TASKS))->may_be_aborted, 1);
  return tp_choice();
}

// The tasks that this one has suspended since it last resumed any.
static TP_THREAD_LOCAL struct task *suspended_task;

static void strand_mutex(void *record) {
  struct queue *mutex = record;
  void *handle = GET_POINTER(mutex->object.handle);
  if (!tp_holds(handle) && tp_is_locked(handle))
    ADD_POINTER(mutex->suspended_holders, suspended_task);
}

static void suspend_self(void) {
  sleep();
  if (!IS_TASK)
    return;
  char *is_resumed = &own_task()->is_resumed;
  if (tp_is_one_value((void *)(size_t)GET(*is_resumed)) && !GET(*is_resumed))
    tp_wait_for_ever();
  // Many a task ends this way.
  if (!GET(*is_resumed))
    tp_stop();
  tp_wait_for(is_resumed);
}

static void resume(void *handle) {
  struct task *task = record_of(handle, OF_TASKS);
  ADD(task->is_resumed, 1);
  tp_wake(&task->is_resumed);
}

void vTaskSuspend(void *handle) {
  if (refuses_handler())
    return;
  void *thread = thread_of(handle);
  // A task that has yet to start is in the middle of nothing.
  if (handle && !IS_TASK)
    return;
  if (!handle || thread == tp_current_thread())
    return suspend_self();
  struct task *task = task_of(handle), *earlier = suspended_task;
  ADD(task->may_be_resumed, 1);
  suspended_task = task;
  tp_call_each(strand_mutex, GET_POINTER(task->mutexes));
  if (earlier && tp_choice())
    suspended_task = earlier;
  tp_suspend(thread);
}

void vTaskResume(void *handle) {
  if (!refuses_handler())
    suspended_task = 0;
  resume(handle);
}

base xTaskResumeFromISR(void *handle) {
  check_urgency();
  resume(handle);
  switch_from_handler();
  return tp_choice();
}

void vTaskPrioritySet(void *handle, ubase wanted) {
  if (refuses_handler())
    return;
  long priority = checked_priority(wanted, 1);
  void *thread = thread_of(handle);
  ADD(task_of(handle)->priority, priority);
  note_priority(thread, priority);
  keep_left_mask();
  if (PREEMPTS)
    tp_set_priority(thread, priority, KEEPS_TURNS);
}

static ubase priority_of(void *handle, int counts_inheritance) {
  if (!handle && (tp_in_handler() || !IS_TASK))
    return tp_any(0, TOP_PRIORITY);
  struct task *task = task_of(handle);
  long priority = GET(task->priority);
  int may_inherit = counts_inheritance && (handle ? GET(task->may_inherit) : mutexes_held > 0);
  return may_inherit || task == &foreign_task ? tp_any(priority, TOP_PRIORITY) : priority;
}

ubase uxTaskPriorityGet(void *handle) {
  refuses_handler();
  return priority_of(handle, 1);
}

ubase uxTaskPriorityGetFromISR(void *handle) {
  check_urgency();
  return priority_of(handle, 1);
}

ubase uxTaskBasePriorityGet(void *handle) {
  refuses_handler();
  return priority_of(handle, 0);
}

ubase uxTaskBasePriorityGetFromISR(void *handle) {
  check_urgency();
  return priority_of(handle, 0);
}

void vTaskCoreAffinitySet(void *handle, ubase cores) { thread_of(handle); }
ubase vTaskCoreAffinityGet(void *handle) { return tp_any(0, (ubase)-1); }
void vTaskPreemptionDisable(void *handle) { thread_of(handle); }
void vTaskPreemptionEnable(void *handle) { yield(); }

// For what a handler may ask about the task that it has interrupted.
static struct task *subject_of(void *handle) {
  if (handle || !tp_in_handler())
    return task_of(handle);
  struct task *task = GET_POINTER(all_tasks);
  return task ? task : &foreign_task;
}

char *pcTaskGetName(void *handle) { return task_of(handle)->name; }

static TP_THREAD_LOCAL const char *wanted_name;
static TP_THREAD_LOCAL void *found_handle;

static void compare_name(void *record) {
  struct task *task = record;
  char name[NAME_BYTES];
  tp_fetch(name, task->name, NAME_BYTES);
  if (tp_compare_strings(name, wanted_name) == 0)
    found_handle = GET_POINTER(task->object.handle);
}

void *xTaskGetHandle(const char *name) {
  if (refuses_handler())
    return any_task_handle();
  wanted_name = name;
  found_handle = 0;
  tp_call_each(compare_name, GET_POINTER(all_tasks));
  wanted_name = 0;
  return found_handle;
}

void *xTaskGetCurrentTaskHandleForCore(base core) { return any_task_handle(); }

base xTaskGetStaticBuffers(void *handle, void **stack, void **buffer) {
  return get_buffers(OF_TASKS, GET_POINTER(task_of(handle)->object.handle), stack, buffer);
}

void vTaskSetThreadLocalStoragePointer(void *handle, base index, void *value) {
  if (index >= 0 && index < LOCAL_POINTERS)
    SET_POINTER(subject_of(handle)->locals[index], value);
}

void *pvTaskGetThreadLocalStoragePointer(void *handle, base index) {
  return index >= 0 && index < LOCAL_POINTERS ? GET_POINTER(subject_of(handle)->locals[index]) : 0;
}

typedef base task_hook(void *);

void vTaskSetApplicationTaskTag(void *handle, task_hook *tag) { SET_FUNCTION(subject_of(handle)->tag, tag); }
task_hook *xTaskGetApplicationTaskTag(void *handle) { return GET_FUNCTION(subject_of(handle)->tag); }

task_hook *xTaskGetApplicationTaskTagFromISR(void *handle) {
  check_urgency();
  return xTaskGetApplicationTaskTag(handle);
}

base xTaskCallApplicationTaskHook(void *handle, void *argument) {
  task_hook *hook = xTaskGetApplicationTaskTag(handle);
  return hook ? hook(argument) : 0;
}
