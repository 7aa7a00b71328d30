// Software timers and deferred calls. One task runs them all, so they never interrupt each other.

typedef void timer_callback(void *);
typedef void pended_function(void *, uint32_t);

struct timer {
  struct object object;
  timer_callback *callback;
  void *argument, *id;
  const char *name;
  tick period;
};

struct pended_call {
  pended_function *function;
  void *argument;
  uint32_t number;
};

// Each also has null.
static TP_OWN struct timer *started_timers;
static TP_OWN struct pended_call *pended_calls;

#define HAS_JOBS (HAS_TIMERS || tp_calls(xTimerPendFunctionCall) || tp_calls(xTimerPendFunctionCallFromISR))

static TP_THREAD_LOCAL struct timer *firing;

// The timer task is the one that frees a timer, so it cannot do so during that timer's callback.
static struct timer *timer_of(void *handle) {
  if (tp_in_handler() || !firing || handle != GET_POINTER(firing->object.handle))
    return record_of(handle, OF_TIMERS);
  tp_valid(handle, 1);
  return firing;
}

static void fire(void *record) {
  struct timer *timer = record;
  timer_callback *callback = GET_FUNCTION(timer->callback);
  if (!callback || GET(timer->object.is_deleted))
    return;
  firing = timer;
  callback(GET_POINTER(timer->argument));
  firing = 0;
}

static void run_pended(void *record) {
  struct pended_call *call = record;
  pended_function *function = GET_FUNCTION(call->function);
  if (function)
    function(GET_POINTER(call->argument), GET(call->number));
}

void vApplicationDaemonTaskStartupHook(void);

static void timer_service_task(void *unused) {
  if (HAS_TIMER_TASK_HOOK)
    vApplicationDaemonTaskStartupHook();
  for (;;) {
    tp_yield();
    tp_call_each(fire, GET_POINTER(started_timers));
    tp_call_each(run_pended, GET_POINTER(pended_calls));
  }
}

static void check_period(tick period) {
  if (period == 0)
    tp_fail("assertion", "the period of a FreeRTOS delay or timer may be 0");
}

// The callback gets the timer's handle, or with `passes_id` its identifier.
static void *create_timer(const char *name, tick period, void *id, timer_callback *callback, int passes_id,
                          const struct place *place) {
  check_period(period);
  if (!callback)
    tp_fail("assertion", "a timer may be created with no callback");
  struct timer *timer = new_record(OF_TIMERS, sizeof *timer, place);
  if (!timer)
    return 0;
  SET_FUNCTION(timer->callback, callback);
  SET_POINTER(timer->argument, passes_id ? id : GET_POINTER(timer->object.handle));
  SET_POINTER(timer->id, id);
  SET_POINTER(timer->name, name);
  SET(timer->period, period);
  return handle_of_new(&timer->object);
}

void *xTimerCreate(const char *name, tick period, base reloads, void *id, timer_callback *callback) {
  return create_timer(name, period, id, callback, 0, &ON_THE_HEAP);
}

void *xTimerCreateStatic(const char *name, tick period, base reloads, void *id, timer_callback *callback, void *buffer) {
  return create_timer(name, period, id, callback, 0, IN_BUFFER(buffer, StaticTimer_t));
}

// The kernel's numbers for the commands.
enum { START = 1, STOP = 3, CHANGE_PERIOD, DELETE, FIRST_FROM_ISR, STOP_FROM_ISR = 8, CHANGE_PERIOD_FROM_ISR };

// Tells whether the timer task's queue takes a command. Before the scheduler starts, the kernel does not wait for that.
static int is_queued(int is_from_isr, tick ticks, void *woken) {
  if (!is_from_isr)
    return arrives_within(refuses_handler() || !IS_TASK || suspensions > 0 ? 0 : ticks);
  check_urgency();
  report_woken(woken);
  return tp_choice();
}

base xTimerGenericCommand(void *handle, base command, tick value, void *woken, tick ticks) {
  struct timer *timer = timer_of(handle);
  if (!is_queued(command >= FIRST_FROM_ISR, ticks, woken))
    return 0;
  if (command == CHANGE_PERIOD || command == CHANGE_PERIOD_FROM_ISR) {
    check_period(value);
    ADD(timer->period, value);
  }
  if (command == DELETE)
    mark_as_deleted(&timer->object);
  else if (command != STOP && command != STOP_FROM_ISR)
    ADD_POINTER(started_timers, timer);
  return 1;
}

base xTimerGenericCommandFromTask(void *handle, base command, tick value, void *woken, tick ticks) {
  return xTimerGenericCommand(handle, command, value, woken, ticks);
}

base xTimerGenericCommandFromISR(void *handle, base command, tick value, void *woken, tick ticks) {
  return xTimerGenericCommand(handle, command, value, woken, ticks);
}

static base pend(pended_function *function, void *argument, uint32_t number) {
  if (!function)
    tp_fail("assertion", "a null function may be passed to the timer task");
  struct pended_call *call = tp_allocate_record(sizeof *call);
  SET_FUNCTION(call->function, function);
  SET_POINTER(call->argument, argument);
  SET(call->number, number);
  ADD_POINTER(pended_calls, call);
  return 1;
}

base xTimerPendFunctionCall(pended_function *function, void *argument, uint32_t number, tick ticks) {
  return is_queued(0, ticks, 0) ? pend(function, argument, number) : 0;
}

base xTimerPendFunctionCallFromISR(pended_function *function, void *argument, uint32_t number, void *woken) {
  return is_queued(1, 0, woken) ? pend(function, argument, number) : 0;
}

void *pvTimerGetTimerID(void *handle) {
  refuses_handler();
  return GET_POINTER(timer_of(handle)->id);
}

void vTimerSetTimerID(void *handle, void *id) {
  refuses_handler();
  SET_POINTER(timer_of(handle)->id, id);
}

base xTimerIsTimerActive(void *handle) {
  refuses_handler();
  timer_of(handle);
  return tp_choice();
}

base xTimerGetReloadMode(void *handle) { return xTimerIsTimerActive(handle); }
ubase uxTimerGetReloadMode(void *handle) { return xTimerIsTimerActive(handle); }
void vTimerSetReloadMode(void *handle, base reloads) { xTimerIsTimerActive(handle); }
const char *pcTimerGetName(void *handle) { return GET_POINTER(timer_of(handle)->name); }
tick xTimerGetPeriod(void *handle) { return GET(timer_of(handle)->period); }
base xTimerGetStaticBuffer(void *handle, void **buffer) { return get_buffers(OF_TIMERS, handle, 0, buffer); }

tick xTimerGetExpiryTime(void *handle) {
  record_of(handle, OF_TIMERS);
  return ANY_TICK;
}
