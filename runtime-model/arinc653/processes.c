// Process management.
//
// Each process that is created is one thread, which may begin at any time once the mode is NORMAL. That covers START,
// DELAYED_START, a START by another process, and the kernels that start a process when they create it.

#define ATTRIBUTE(member) GET(attributes, PROCESS_ATTRIBUTE_TYPE, member)

enum {
  KNOWS_ATTRIBUTES = tp_member_size(PROCESS_ATTRIBUTE_TYPE, NAME) && tp_member_size(PROCESS_ATTRIBUTE_TYPE, PERIOD) &&
                     tp_member_size(PROCESS_ATTRIBUTE_TYPE, TIME_CAPACITY) &&
                     tp_member_size(PROCESS_ATTRIBUTE_TYPE, BASE_PRIORITY) &&
                     tp_member_size(PROCESS_ATTRIBUTE_TYPE, ENTRY_POINT) == sizeof(void *)
};

static int may_refuse_timing(tp_int period, tp_int capacity) {
  return may_refuse_time(period) || may_refuse_time(capacity) ||
         may_refuse(period == 0 || capacity == 0 || (period > 0 && capacity > period));
}

void CREATE_PROCESS(const void *attributes, void *id, void *code) {
  if (!KNOWS_ATTRIBUTES) {
    tp_unsupported("CREATE_PROCESS without debug information (-g) for PROCESS_ATTRIBUTE_TYPE");
    return tp_stop();
  }
  const char *name = MEMBER(attributes, PROCESS_ATTRIBUTE_TYPE, NAME);
  if (tp_member_is_pointer(PROCESS_ATTRIBUTE_TYPE, NAME))
    name = tp_load_pointer(name, sizeof name);
  void *entry = tp_load_pointer(MEMBER(attributes, PROCESS_ATTRIBUTE_TYPE, ENTRY_POINT), sizeof entry);
  tp_int priority = ATTRIBUTE(BASE_PRIORITY), period = ATTRIBUTE(PERIOD);
  if (may_refuse(slot_named(&process_names, name) >= 0))
    RETURN(NO_ACTION);
  if (may_refuse_priority(priority) || may_refuse_timing(period, ATTRIBUTE(TIME_CAPACITY)))
    RETURN(INVALID_PARAM);
  if (is_normal_mode)
    RETURN(INVALID_MODE);
  tp_int slot = new_slot(&process_names, name);
  if (slot < 0)
    RETURN(INVALID_CONFIG);
  struct process *process = &processes[slot];
  tp_copy(process->attributes, attributes, tp_sizeof(PROCESS_ATTRIBUTE_TYPE));
  process->base_priority = process->priority = priority;
  process->period = period;
  process->thread = tp_declare_task(entry, 0, priority, 1);
  RETURN_ID(id, PROCESS_ID_TYPE);
}

LOOK_UP_SERVICE(GET_PROCESS_ID, process_names, PROCESS_ID_TYPE)

#define STATE(name) ENUMERATOR(PROCESS_STATE_TYPE, DORMANT, name)

static tp_int any_process_state(void) {
  tp_int state = either(either(STATE(DORMANT), STATE(READY)), either(STATE(RUNNING), STATE(WAITING)));
  return tp_has_enumerator(DORMANT, FAULTED) ? either(state, STATE(FAULTED)) : state;
}

void GET_PROCESS_STATUS(tp_int id, void *status, void *code) {
  FIND_SLOT(process_names, id);
  struct process *process = &processes[slot];
  BEGIN_STATUS(status, PROCESS_STATUS_TYPE);
  if (tp_member_size(PROCESS_STATUS_TYPE, ATTRIBUTES) == tp_sizeof(PROCESS_ATTRIBUTE_TYPE))
    tp_copy(MEMBER(status, PROCESS_STATUS_TYPE, ATTRIBUTES), process->attributes, tp_sizeof(PROCESS_ATTRIBUTE_TYPE));
  tp_int priority = either(process->base_priority, PEEK(process->priority));
  if (tp_calls(ACQUIRE_MUTEX) || tp_calls(LOCK_PREEMPTION))
    priority = either(priority, tp_any(LOWEST_PRIORITY, HIGHEST_PRIORITY));
  SET(status, PROCESS_STATUS_TYPE, CURRENT_PRIORITY, priority);
  SET(status, PROCESS_STATUS_TYPE, PROCESS_STATE, any_process_state());
  RETURN(NO_ERROR);
}

// A process that was dormant has its base priority again. The analysis never drops that one from its range.
static tp_int start_process(tp_int slot) {
  struct process *process = &processes[slot];
  if (is_normal_mode) {
    tp_restart(process->thread);
    if (tp_choice())
      return CODE(NO_ACTION);
    if (tp_calls(SET_PRIORITY))
      POKE(process->priority, process->base_priority);
    return CODE(NO_ERROR);
  }
  if (process->is_started)
    return CODE(NO_ACTION);
  process->is_started = 1;
  process->priority = process->base_priority;
  return CODE(NO_ERROR);
}

void START(tp_int id, void *code) {
  FIND_SLOT(process_names, id);
  RETURN_VALUE(start_process(slot));
}

void DELAYED_START(tp_int id, tp_int delay, void *code) {
  FIND_SLOT(process_names, id);
  tp_int period = processes[slot].period;
  if (may_refuse(delay < 0 || delay > LONGEST_TIME || (period > 0 && delay >= period)))
    RETURN(INVALID_PARAM);
  RETURN_VALUE(start_process(slot));
}

void STOP_SELF(void) {
  if (is_normal_mode)
    tp_exit_thread();
  tp_stop();
}

void STOP(tp_int id, void *code) {
  FIND_SLOT(process_names, id);
  if (!is_normal_mode) {
    int was_started = processes[slot].is_started;
    processes[slot].is_started = 0;
    RETURN_VALUE(was_started ? CODE(NO_ERROR) : CODE(NO_ACTION));
  }
  if (slot == own_slot())
    RETURN(INVALID_PARAM);
  stop_process(&processes[slot]);
  RETURN_EITHER(NO_ERROR, NO_ACTION);
}

void SUSPEND_SELF(tp_int timeout, void *code) {
  tp_int me = own_slot();
  if (!may_wait() || may_refuse(me < 0 || processes[me].period > 0))
    RETURN(INVALID_MODE);
  if (may_refuse_time(timeout))
    RETURN(INVALID_PARAM);
  depend_on(&processes[me], timeout);
  tp_yield();
  if (timeout > 0)
    RETURN_EITHER(NO_ERROR, TIMED_OUT);
  RETURN(NO_ERROR);
}

// The answer to SUSPEND and RESUME, which depends on a state that the model does not follow.
static tp_int any_suspension_code(void) { return either(CODE(NO_ERROR), either(CODE(NO_ACTION), CODE(INVALID_MODE))); }

void SUSPEND(tp_int id, void *code) {
  FIND_SLOT(process_names, id);
  if (slot == own_slot())
    RETURN(INVALID_PARAM);
  if (is_normal_mode) {
    cut_off(&processes[slot]);
    if (!suspended_thread || tp_choice())
      suspended_thread = processes[slot].thread;
  }
  RETURN_VALUE(any_suspension_code());
}

void RESUME(tp_int id, void *code) {
  FIND_SLOT(process_names, id);
  if (slot == own_slot())
    RETURN(INVALID_PARAM);
  suspended_thread = 0;
  tp_wake(&processes[slot]);
  RETURN_VALUE(any_suspension_code());
}

void SET_PRIORITY(tp_int id, tp_int priority, void *code) {
  FIND_SLOT(process_names, id);
  struct process *process = &processes[slot];
  if (may_refuse_priority(priority))
    RETURN(INVALID_PARAM);
  int may_be_dormant = is_normal_mode ? slot != own_slot() : !process->is_started;
  if (may_refuse(may_be_dormant))
    RETURN(INVALID_MODE);
  POKE(process->priority, priority);
  tp_set_priority(process->thread, priority, 1);
  RETURN(NO_ERROR);
}

// The error handler preempts a process in spite of the lock. If it then stops it, the others see its work half done.
static int may_lose_preemption_lock(void) {
  if (!error_handler)
    return 0;
  tp_int me = own_slot();
  return me < 0 || PEEK(processes[me].may_lose_preemption_lock);
}

void LOCK_PREEMPTION(void *level, void *code) {
  if (!is_process())
    RETURN(NO_ACTION);
  if (may_refuse(mutex_level > 0))
    RETURN(INVALID_MODE);
  if (preemption_level >= MOST_LOCK_LEVELS)
    RETURN(INVALID_CONFIG);
  if (preemption_level++ == 0 && !may_lose_preemption_lock())
    tp_lock_preemption(1);
  PUT_INTEGER(level, LOCK_LEVEL_TYPE, preemption_level);
  RETURN(NO_ERROR);
}

void UNLOCK_PREEMPTION(void *level, void *code) {
  if (preemption_level <= 0)
    RETURN(NO_ACTION);
  if (--preemption_level == 0)
    tp_lock_preemption(0);
  PUT_INTEGER(level, LOCK_LEVEL_TYPE, preemption_level);
  RETURN(NO_ERROR);
}

void GET_MY_ID(void *id, void *code) {
  // Later supplements give the main process the identifier -1.
  tp_int slot = is_normal_mode ? own_slot() : -2;
  if (slot == -1 || may_refuse(slot < 0))
    RETURN(INVALID_MODE);
  RETURN_ID(id, PROCESS_ID_TYPE);
}

void GET_MY_INDEX(void *index, void *code) {
  if (!is_process())
    RETURN(INVALID_MODE);
  PUT_INTEGER(index, PROCESS_INDEX_TYPE, tp_any(1, process_names.count));
  RETURN(NO_ERROR);
}

enum { MOST_CORES = 1024 };

void INITIALIZE_PROCESS_CORE_AFFINITY(tp_int id, tp_int core, void *code) {
  FIND_SLOT(process_names, id);
  if (is_normal_mode)
    RETURN(INVALID_MODE);
  if (may_refuse(core != 0))
    RETURN(INVALID_CONFIG);
  RETURN(NO_ERROR);
}

void GET_MY_PROCESSOR_CORE_ID(void *core, void *code) {
  PUT_INTEGER(core, PROCESSOR_CORE_ID_TYPE, USES_CORES ? tp_any(0, MOST_CORES - 1) : 0);
  RETURN(NO_ERROR);
}
