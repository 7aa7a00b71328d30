// Who is running, whether it may wait, and what it can do to another process.

struct process {
  void *thread;
  tp_int base_priority, period;
  // Only initialization keeps track of this.
  int is_started;
  // Shared.
  tp_int priority, may_lose_preemption_lock;
  char attributes[tp_sizeof(PROCESS_ATTRIBUTE_TYPE) + 1];
};

static struct registry process_names = {tp_calls(CREATE_PROCESS)};
static struct process processes[MOST_OBJECTS];
static void *error_handler;

static _Thread_local int preemption_level, mutex_level;
static _Thread_local struct mutex *owned_mutex;
// The processes that this one has suspended since it last resumed any.
static _Thread_local void *suspended_thread;

#define PEEK(variable) tp_peek(&(variable), sizeof(variable))
#define POKE(variable, value) tp_poke(&(variable), sizeof(variable), value)

// Each process is analysed against all that the others ever do, so it sees this flag from its start.
static void raise_flag(tp_int *flag) {
  if (tp_choice())
    POKE(*flag, 1);
  tp_yield();
}

static int is_error_handler(void) { return error_handler && error_handler == tp_current_thread(); }

// Neither the main process nor the error handler.
static int is_process(void) { return is_normal_mode && !is_error_handler(); }

static int may_wait(void) { return is_process() && preemption_level == 0 && mutex_level == 0; }

// The caller's slot, or -1. Processes that are created in a long loop share one handle, so all that match count.
static tp_int own_slot(void) {
  void *me = tp_current_thread();
  tp_int found = -1;
  for (tp_int slot = 0; slot < process_names.count; slot++)
    if (processes[slot].thread == me)
      found = found < 0 ? slot : either(found, slot);
  return found;
}

static tp_int any_waiting_processes(void) { return tp_any(0, process_names.count); }

static int may_refuse_time(tp_int time) { return may_refuse(time < INFINITE_TIME || time > LONGEST_TIME); }

// Why the caller may go without a resource that it asks for, before any wait. NO_ERROR if it goes on.
static tp_int refusal_to_wait(tp_int timeout) {
  if (may_refuse_time(timeout))
    return CODE(INVALID_PARAM);
  if (timeout == 0)
    return tp_choice() ? CODE(NOT_AVAILABLE) : CODE(NO_ERROR);
  return !may_wait() && tp_choice() ? CODE(INVALID_MODE) : CODE(NO_ERROR);
}

// NO_ERROR if the caller gets the resource.
static tp_int wait_for_resource(tp_int timeout) {
  tp_int refusal = refusal_to_wait(timeout);
  if (refusal != CODE(NO_ERROR) || timeout == 0 || !may_wait())
    return refusal;
  tp_yield();
  return timeout > 0 && tp_choice() ? CODE(TIMED_OUT) : CODE(NO_ERROR);
}

// For the deadlock check, before a wait that only a call that wakes `event` can end.
static void depend_on(const void *event, tp_int timeout) {
  if (timeout == INFINITE_TIME && may_wait())
    tp_wait_for(event);
}

// The caller stops or suspends the process. One that the caller cannot preempt is at a blocking point by then.
static void cut_off(struct process *target) {
  tp_int me = own_slot();
  if (me < 0 || tp_calls(SET_PRIORITY) || tp_calls(ACQUIRE_MUTEX) ||
      processes[me].base_priority > target->base_priority)
    tp_suspend(target->thread);
}

static void stop_process(struct process *target) {
  tp_assumption("no process waits for ever for a semaphore or mutex that a stopped process holds");
  tp_cancel(target->thread);
  cut_off(target);
  if (is_error_handler())
    raise_flag(&target->may_lose_preemption_lock);
}
