// The message of a process that waits is copied by whoever ends the wait, at that one's priority and in the middle of
// its step. The model leaves the copy to the waiter, since it cannot overlap with the waiter's own uses of the message.

// One end of a buffer or blackboard: those who send, or those who receive. Both members are shared.
struct end {
  tp_int highest_priority;
  // One of them may wait with a message that another process uses too.
  tp_int shares_message;
};

static int is_waiter(tp_int timeout) { return timeout != 0 && may_wait(); }

// The caller may be in the middle of the step of any process below this.
static tp_int urgency(void) {
  if (is_error_handler())
    return TP_ABOVE_ALL;
  // It may have woken at the priority of its mutex, if the last owner was suspended.
  if (mutex_level > 0 && tp_calls(SUSPEND))
    return HIGHEST_PRIORITY;
  // One that has lowered its priority stays ahead of its new equals.
  return tp_own_priority() + tp_calls(SET_PRIORITY);
}

// The caller, at its `own` end, may copy the message of a process that waits at the `other`.
static void serve_waiters(struct end *own, struct end *other) {
  if (!is_normal_mode || !tp_has_priorities())
    return;
  if (tp_choice())
    POKE(own->highest_priority, urgency());
  // That copy sees what the caller has half done, and the caller sees the copy.
  if (PEEK(other->shares_message))
    tp_yield();
}

// Call it before the wait.
static void join_waiters(struct end *own, const void *message, tp_int timeout) {
  if (is_waiter(timeout) && tp_is_shared(message))
    raise_flag(&own->shares_message);
}

// These two begin the copy of a message after a wait that did not fail, and `end_copy` ends it.

static void begin_copy_by(struct end *other, const void *message, tp_int timeout) {
  if (is_waiter(timeout) && tp_is_shared(message))
    tp_borrow_priority(PEEK(other->highest_priority));
}

// A port is served at any time, even while preemption is locked.
static void begin_copy_by_kernel(const void *message, tp_int timeout) {
  if (is_waiter(timeout) && tp_is_shared(message))
    tp_borrow_priority(TP_ABOVE_ALL);
}

// Others may go on before the waiter does.
static void end_copy(tp_int timeout) {
  if (is_waiter(timeout))
    tp_return_priority();
}
