// When tasks of equal priority take turns.
//
// The kernel picks the next of the equals at every switch. So even without time slices, a task keeps its turn only if
// nothing preempts it: if no task is above it, and no handler asks for a switch.

#define KEEPS_TURNS (!PREEMPTS || !SLICES)

static TP_OWN void *all_threads;
static TP_OWN long highest_priority;

// Without preemption, no task can cut another short, whatever their priorities.
#define EFFECTIVE(priority) (PREEMPTS ? (priority) : 0)

static void rotate_all(void) {
  void *threads = GET_POINTER(all_threads);
  if (threads)
    tp_slice(threads);
}

// The thread has this priority from now on.
static void note_priority(void *thread, long priority) {
  if (!KEEPS_TURNS)
    return;
  tp_assumption("a handler asks FreeRTOS for a task switch only when a FromISR call tells it to");
  long highest = GET(highest_priority);
  if (EFFECTIVE(priority) > highest) {
    rotate_all();
    SET(highest_priority, priority);
  } else if (EFFECTIVE(priority) < highest) {
    tp_slice(thread);
  }
  ADD_POINTER(all_threads, thread);
}

// A FromISR call has woken a task above the running one, and the handler will switch to it.
static void switch_from_handler(void) {
  if (!PREEMPTS)
    rotate_all();
}

static void report_woken(void *woken) {
  if (woken && tp_choice()) {
    tp_store(woken, BASE_BYTES, 1);
    switch_from_handler();
  }
}

static void yield(void) {
  if (!tp_in_handler())
    tp_yield();
  else if (KEEPS_TURNS)
    rotate_all();
}

void vPortYield(void) { yield(); }
void vPortYieldFromISR(void) { yield(); }
void vTaskYieldWithinAPI(void) { yield(); }
void vTaskSwitchContext(void) { yield(); }
