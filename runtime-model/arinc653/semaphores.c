// Semaphores and events. Neither orders anything, but a semaphore that is used as a mutex protects.

struct semaphore {
  // Only initialization keeps track of the value.
  tp_int value, maximum;
  // Shared. It is kept only in a program that suspends processes.
  void *holder;
};

static struct registry semaphore_names = {tp_calls(CREATE_SEMAPHORE)};
static struct semaphore semaphores[MOST_OBJECTS];
// The locks, under the name that reports give them.
static char apex_semaphore[MOST_OBJECTS];

// Only a semaphore that the processes find at 1 can be a mutex.
static void classify_semaphores(void) {
  for (tp_int slot = 0; slot < semaphore_names.count; slot++)
    tp_semaphore_init(&apex_semaphore[slot], semaphores[slot].value == 1 ? 1 : 2);
}

void CREATE_SEMAPHORE(const char *name, tp_int value, tp_int maximum, tp_int discipline, void *id, void *code) {
  if (value < 0 || value > maximum || may_refuse(maximum > 32767 || !is_discipline(discipline)))
    RETURN(INVALID_PARAM);
  CREATE_SLOT(semaphore_names, name);
  semaphores[slot] = (struct semaphore){value, maximum};
  RETURN_ID(id, SEMAPHORE_ID_TYPE);
}

LOOK_UP_SERVICE(GET_SEMAPHORE_ID, semaphore_names, SEMAPHORE_ID_TYPE)

static void note_holder(tp_int slot, void *thread) {
  if (tp_calls(SUSPEND) && tp_holds(&apex_semaphore[slot]))
    tp_poke_pointer(&semaphores[slot].holder, sizeof thread, thread);
}

void WAIT_SEMAPHORE(tp_int id, tp_int timeout, void *code) {
  FIND_SLOT(semaphore_names, id);
  struct semaphore *semaphore = &semaphores[slot];
  if (!is_normal_mode) {
    tp_int value = semaphore->value;
    if (value <= 0)
      RETURN_VALUE(timeout == 0 ? CODE(NOT_AVAILABLE) : CODE(INVALID_MODE));
    semaphore->value = value - 1;
    RETURN(NO_ERROR);
  }
  RETURN_IF_FAILED(wait_for_resource(timeout));
  if (timeout >= 0 || !may_wait()) {
    tp_semaphore_take(&apex_semaphore[slot]);
    note_holder(slot, tp_current_thread());
    RETURN(NO_ERROR);
  }
  if (tp_holds(&apex_semaphore[slot]))
    tp_fail("deadlock", "a process may wait for ever for a semaphore that it holds");
  if (tp_calls(SUSPEND) && suspended_thread && tp_peek_pointer(&semaphore->holder, sizeof(void *)) == suspended_thread)
    tp_fail("deadlock", "a process may wait for ever for a semaphore whose holder it has suspended");
  tp_semaphore_wait(&apex_semaphore[slot]);
  note_holder(slot, tp_current_thread());
  RETURN(NO_ERROR);
}

void SIGNAL_SEMAPHORE(tp_int id, void *code) {
  FIND_SLOT(semaphore_names, id);
  struct semaphore *semaphore = &semaphores[slot];
  if (!is_normal_mode) {
    tp_int value = semaphore->value;
    if (value >= semaphore->maximum)
      RETURN(NO_ACTION);
    semaphore->value = value + 1;
    RETURN(NO_ERROR);
  }
  int may_be_full = !tp_holds(&apex_semaphore[slot]);
  note_holder(slot, 0);
  tp_semaphore_give(&apex_semaphore[slot]);
  if (may_refuse(may_be_full))
    RETURN(NO_ACTION);
  RETURN(NO_ERROR);
}

static tp_int semaphore_value(tp_int slot) {
  if (!is_normal_mode)
    return semaphores[slot].value;
  return tp_semaphore_is_taken(&apex_semaphore[slot]) ? 0 : tp_any(1, semaphores[slot].maximum);
}

void GET_SEMAPHORE_STATUS(tp_int id, void *status, void *code) {
  FIND_SLOT(semaphore_names, id);
  BEGIN_STATUS(status, SEMAPHORE_STATUS_TYPE);
  SET(status, SEMAPHORE_STATUS_TYPE, CURRENT_VALUE, semaphore_value(slot));
  SET(status, SEMAPHORE_STATUS_TYPE, MAXIMUM_VALUE, semaphores[slot].maximum);
  SET(status, SEMAPHORE_STATUS_TYPE, WAITING_PROCESSES, any_waiting_processes());
  RETURN(NO_ERROR);
}

static struct registry event_names = {tp_calls(CREATE_EVENT)};
// What processes wait for, under the name that reports give it.
static char apex_event[MOST_OBJECTS];

void CREATE_EVENT(const char *name, void *id, void *code) {
  CREATE_SLOT(event_names, name);
  RETURN_ID(id, EVENT_ID_TYPE);
}

LOOK_UP_SERVICE(GET_EVENT_ID, event_names, EVENT_ID_TYPE)

void SET_EVENT(tp_int id, void *code) {
  FIND_SLOT(event_names, id);
  tp_wake(&apex_event[slot]);
  RETURN(NO_ERROR);
}

void RESET_EVENT(tp_int id, void *code) {
  FIND_SLOT(event_names, id);
  RETURN(NO_ERROR);
}

void WAIT_EVENT(tp_int id, tp_int timeout, void *code) {
  FIND_SLOT(event_names, id);
  depend_on(&apex_event[slot], timeout);
  RETURN_VALUE(wait_for_resource(timeout));
}

void GET_EVENT_STATUS(tp_int id, void *status, void *code) {
  FIND_SLOT(event_names, id);
  BEGIN_STATUS(status, EVENT_STATUS_TYPE);
  SET(status, EVENT_STATUS_TYPE, EVENT_STATE,
      either(ENUMERATOR(EVENT_STATE_TYPE, UP, DOWN), ENUMERATOR(EVENT_STATE_TYPE, DOWN, UP)));
  SET(status, EVENT_STATUS_TYPE, WAITING_PROCESSES, any_waiting_processes());
  RETURN(NO_ERROR);
}
