// Mutexes. A process owns at most one, runs at its priority, and may not wait while it owns it.

struct mutex {
  tp_int priority;
  // Shared. Once it can be taken from its owner, it protects nothing.
  tp_int may_be_reset;
};

static struct registry mutex_names = {tp_calls(CREATE_MUTEX)};
static struct mutex mutexes[MOST_OBJECTS];
// The locks, under the name that reports give them.
static char apex_mutex[MOST_OBJECTS];

// What GET_PROCESS_MUTEX_STATE gives for a process that has locked preemption. The next value means no mutex.
enum { PREEMPTION_LOCK_MUTEX = -3 };

void CREATE_MUTEX(const char *name, tp_int priority, tp_int discipline, void *id, void *code) {
  if (may_refuse_priority(priority) || may_refuse(!is_discipline(discipline)))
    RETURN(INVALID_PARAM);
  CREATE_SLOT(mutex_names, name);
  mutexes[slot].priority = priority;
  RETURN_ID(id, MUTEX_ID_TYPE);
}

LOOK_UP_SERVICE(GET_MUTEX_ID, mutex_names, MUTEX_ID_TYPE)

static int outranks(const struct mutex *mutex) {
  tp_int me = own_slot();
  return me < 0 || PEEK(processes[me].priority) > mutex->priority;
}

static tp_int acquire_first_level(tp_int slot, tp_int timeout) {
  struct mutex *mutex = &mutexes[slot];
  // The main process has no rival, and kernels differ on whether it may own a mutex.
  if (!is_normal_mode)
    return either(CODE(NO_ERROR), CODE(INVALID_MODE));
  if (!may_wait() || outranks(mutex))
    return CODE(INVALID_MODE);
  int protects = !PEEK(mutex->may_be_reset);
  if (timeout == INFINITE_TIME && protects) {
    tp_acquire(&apex_mutex[slot], TP_CEILING, mutex->priority);
    return CODE(NO_ERROR);
  }
  tp_int outcome = wait_for_resource(timeout);
  if (outcome == CODE(NO_ERROR) && protects)
    tp_take(&apex_mutex[slot], TP_CEILING, mutex->priority);
  return outcome;
}

void ACQUIRE_MUTEX(tp_int id, tp_int timeout, void *code) {
  FIND_SLOT(mutex_names, id);
  struct mutex *mutex = &mutexes[slot];
  int level = mutex_level;
  if (level >= MOST_LOCK_LEVELS)
    RETURN(INVALID_CONFIG);
  if (level > 0 && owned_mutex != mutex)
    RETURN(INVALID_MODE);
  if (level == 0)
    RETURN_IF_FAILED(acquire_first_level(slot, timeout));
  owned_mutex = mutex;
  mutex_level = level + 1;
  RETURN(NO_ERROR);
}

static void disown(tp_int slot) {
  owned_mutex = 0;
  mutex_level = 0;
  tp_unlock(&apex_mutex[slot]);
}

void RELEASE_MUTEX(tp_int id, void *code) {
  FIND_SLOT(mutex_names, id);
  int level = mutex_level;
  if (level <= 0 || owned_mutex != &mutexes[slot])
    RETURN(INVALID_MODE);
  if (level == 1)
    disown(slot);
  else
    mutex_level = level - 1;
  RETURN(NO_ERROR);
}

// The owner is the caller, or a process that has been stopped or has faulted.
void RESET_MUTEX(tp_int id, tp_int process_id, void *code) {
  tp_int owner = slot_of(&process_names, process_id);
  tp_int slot = id == PREEMPTION_LOCK_MUTEX ? -1 : slot_of(&mutex_names, id);
  if (owner < 0 || (slot < 0 && id != PREEMPTION_LOCK_MUTEX))
    RETURN(INVALID_PARAM);
  if (owner != own_slot()) {
    stop_process(&processes[owner]);
    if (slot >= 0)
      raise_flag(&mutexes[slot].may_be_reset);
    RETURN_EITHER(NO_ERROR, INVALID_MODE);
  }
  if (slot < 0 && preemption_level > 0) {
    preemption_level = 0;
    tp_lock_preemption(0);
    RETURN(NO_ERROR);
  }
  if (slot < 0 || owned_mutex != &mutexes[slot])
    RETURN(INVALID_MODE);
  disown(slot);
  RETURN(NO_ERROR);
}

#define OWNERSHIP(name) ENUMERATOR(MUTEX_STATE_TYPE, OWNED, name)

static int is_owned(tp_int slot) { return is_normal_mode ? tp_is_locked(&apex_mutex[slot]) : tp_choice(); }

void GET_MUTEX_STATUS(tp_int id, void *status, void *code) {
  FIND_SLOT(mutex_names, id);
  BEGIN_STATUS(status, MUTEX_STATUS_TYPE);
  SET(status, MUTEX_STATUS_TYPE, MUTEX_OWNER, tp_any(-1, process_names.count));
  SET(status, MUTEX_STATUS_TYPE, MUTEX_STATE, is_owned(slot) ? OWNERSHIP(OWNED) : OWNERSHIP(AVAILABLE));
  SET(status, MUTEX_STATUS_TYPE, MUTEX_PRIORITY, mutexes[slot].priority);
  SET(status, MUTEX_STATUS_TYPE, LOCK_COUNT, tp_any(0, MOST_LOCK_LEVELS));
  SET(status, MUTEX_STATUS_TYPE, WAITING_PROCESSES, any_waiting_processes());
  RETURN(NO_ERROR);
}

void GET_PROCESS_MUTEX_STATE(tp_int process_id, void *id, void *code) {
  FIND_SLOT(process_names, process_id);
  PUT_INTEGER(id, MUTEX_ID_TYPE, tp_any(PREEMPTION_LOCK_MUTEX, mutex_names.count));
  RETURN(NO_ERROR);
}
