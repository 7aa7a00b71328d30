// Mutexes and semaphores. The handle names the lock.

#define ASKS_PRIORITY \
  (tp_calls(uxTaskPriorityGet) || tp_calls(uxTaskPriorityGetFromISR) || tp_calls(osThreadGetPriority))

static void *create_queue(enum kind kind, size_t length, size_t item_bytes, size_t count, const struct place *place) {
  if (length == 0 || count > length) {
    tp_fail("assertion", "a queue or semaphore may be created with a length of 0, or a count above its maximum");
    return 0;
  }
  check_size(item_bytes);
  struct queue *queue = new_record(OF_QUEUES, sizeof *queue, place);
  if (!queue)
    return 0;
  if (IS_CORTEX_M && !tp_in_handler() && !IS_TASK)
    mask();
  SET(queue->kind, kind);
  SET(queue->has_been_given, count > 0);
  SET(queue->length, length);
  SET_POINTER(queue->lost_holders, 0);
  SET_POINTER(queue->suspended_holders, 0);
  SET(queue->is_taken_recursively, 0);
  SET(queue->item_bytes, item_bytes);
  void *handle = handle_of_new(&queue->object);
  if (kind == SEMAPHORE)
    tp_semaphore_init(handle, length);
  return handle;
}

// The kernel's number for the type.
#define MUTEX_KIND(type) ((type) == 4 ? RECURSIVE_MUTEX : MUTEX)

void *xQueueCreateMutex(uint8_t type) { return create_queue(MUTEX_KIND(type), 1, 0, 1, &ON_THE_HEAP); }

void *xQueueCreateMutexStatic(uint8_t type, void *buffer) {
  return create_queue(MUTEX_KIND(type), 1, 0, 1, IN_BUFFER(buffer, StaticQueue_t));
}

void *xQueueCreateCountingSemaphore(ubase most, ubase count) {
  return create_queue(SEMAPHORE, most, 0, count, &ON_THE_HEAP);
}

void *xQueueCreateCountingSemaphoreStatic(ubase most, ubase count, void *buffer) {
  return create_queue(SEMAPHORE, most, 0, count, IN_BUFFER(buffer, StaticQueue_t));
}

INLINE base count_mutex(int change) {
  if (ASKS_PRIORITY)
    mutexes_held += change;
  return 1;
}

#define DELETES_TASKS (tp_calls(vTaskDelete) || tp_calls(osThreadTerminate))
#define SUSPENDS_TASKS (tp_calls(vTaskSuspend) || tp_calls(osThreadSuspend))

// Follows each take that succeeds, since the holder may be deleted during the wait.
INLINE void note_taken(void *handle, int has_no_limit) {
  if (!(DELETES_TASKS || SUSPENDS_TASKS) || !IS_TASK || !tp_holds(handle))
    return;
  char *mark = tp_fetch_pointer(handle, sizeof mark);
  if (!mark)
    return;
  struct queue *mutex = MARKED_BY(mark);
  if (SUSPENDS_TASKS && has_no_limit && suspended_task && GET_POINTER(mutex->suspended_holders) == suspended_task)
    tp_fail("deadlock", "a task may wait for ever for a mutex whose holder it has suspended");
  if (tp_may_be_cancelled() || (SUSPENDS_TASKS && GET(own_task()->may_be_resumed)))
    ADD_POINTER(own_task()->mutexes, mutex);
  // Records tell a task from the one that replaces it, though both are instances of one thread.
  struct task *holder = GET_POINTER(mutex->lost_holders);
  if (has_no_limit && holder && holder != own_task())
    tp_fail("deadlock", "a task may wait for ever for a mutex whose holder has been deleted");
}

static base take_mutex(void *handle, tick ticks, int nests) {
  int waits = ticks != 0 && may_wait(), has_no_limit = waits && ticks == FOR_EVER;
  if (tp_holds(handle)) {
    if (nests) {
      tp_take(handle, TP_LASTING_INHERITANCE, 0);
      return count_mutex(1);
    }
    if (has_no_limit)
      tp_fail("deadlock", "a task may wait for ever for a mutex that it holds");
    if (waits)
      tp_yield();
    return 0;
  }
  if (ASKS_PRIORITY)
    ADD(own_task()->may_inherit, 1);
  if (has_no_limit && (!may_give_up() || tp_choice())) {
    tp_acquire(handle, TP_LASTING_INHERITANCE, 0);
    note_taken(handle, 1);
    return count_mutex(1);
  }
  if (waits)
    tp_yield();
  // Before the scheduler starts, nobody else can hold it.
  if (IS_TASK && tp_is_locked(handle))
    return 0;
  tp_take(handle, TP_LASTING_INHERITANCE, 0);
  note_taken(handle, 0);
  return count_mutex(1);
}

static base give_mutex(void *handle) {
  if (tp_holds(handle)) {
    keep_left_mask();
    tp_unlock(handle);
    return count_mutex(-1);
  }
  // Many programs give a mutex that they have just created, which does nothing.
  if (IS_TASK)
    tp_fail("lock-misuse", "a task may give a mutex that it does not hold");
  tp_unlock(handle);
  return 0;
}

static base take_semaphore(void *handle, struct queue *queue, tick ticks) {
  int waits = ticks != 0 && may_wait();
  if (waits && ticks == FOR_EVER && (!may_give_up() || tp_choice())) {
    if (!tp_holds(handle)) {
      // One that is given only once passes for a mutex, and has no holder until then.
      if (!GET(queue->has_been_given))
        tp_wait_for(handle);
      tp_semaphore_wait(handle);
      note_taken(handle, 1);
      return 1;
    }
    tp_fail("deadlock", "a task may wait for ever for a semaphore that it has taken and that nothing else gives");
    tp_yield();
    return 1;
  }
  if (waits)
    tp_yield();
  // A task holds a semaphore only if that is a mutex, which cannot be taken twice.
  if (tp_holds(handle) || tp_choice())
    return 0;
  tp_semaphore_take(handle);
  note_taken(handle, 0);
  return 1;
}

static base give_semaphore(void *handle, struct queue *queue) {
  // A binary semaphore starts empty. The give that fills it for the first time leaves it fit to be a mutex.
  if (!GET(queue->has_been_given)) {
    SET(queue->has_been_given, 1);
    tp_wake(handle);
    tp_unlock(handle);
    return 1;
  }
  int is_holder = tp_holds(handle);
  tp_semaphore_give(handle);
  return is_holder ? 1 : tp_choice();
}

// The kernel counts only the recursive calls, so a mix with the plain ones releases the mutex too early.
static void check_plain_call(struct queue *mutex) {
  if ((tp_calls(xQueueTakeMutexRecursive) || tp_calls(osRecursiveMutexWait)) && GET(mutex->is_taken_recursively))
    tp_fail("lock-misuse", "a mutex that is taken recursively may also be taken or given by a plain call");
}

// These four are for a handle whose items have no size.

static base take(void *handle, struct queue *queue, tick ticks) {
  if (GET(queue->kind) < MUTEX)
    return take_semaphore(handle, queue, ticks);
  check_plain_call(queue);
  return take_mutex(handle, ticks, 0);
}

static base give(void *handle, struct queue *queue) {
  if (GET(queue->kind) < MUTEX)
    return give_semaphore(handle, queue);
  check_plain_call(queue);
  return give_mutex(handle);
}

static int refuses_mutex(struct queue *queue) {
  if (GET(queue->kind) < MUTEX)
    return 0;
  tp_fail("lock-misuse", "a mutex may be taken or given by a FromISR function, which has no task to own it");
  return 1;
}

static base take_in_handler(void *handle, struct queue *queue) {
  if (refuses_mutex(queue) || tp_choice())
    return 0;
  // A handler can keep it beyond its own end, so it is no mutex.
  tp_semaphore_init(handle, 2);
  return 1;
}

static base give_in_handler(void *handle, struct queue *queue) {
  if (refuses_mutex(queue))
    return 0;
  tp_semaphore_init(handle, 2);
  SET(queue->has_been_given, 1);
  tp_wake(handle);
  return tp_choice();
}

static struct queue *semaphore_of(void *handle) {
  struct queue *queue = record_of(handle, OF_QUEUES);
  if (GET(queue->kind) == QUEUE)
    tp_fail("assertion", "a queue that holds items may be used as a semaphore");
  return queue;
}

base xQueueSemaphoreTake(void *handle, tick ticks) {
  if (refuses_handler())
    return tp_choice();
  return take(handle, semaphore_of(handle), ticks);
}

base xQueueTakeMutexRecursive(void *handle, tick ticks) {
  if (refuses_handler())
    return tp_choice();
  struct queue *queue = semaphore_of(handle);
  if (GET(queue->kind) < MUTEX)
    return take_semaphore(handle, queue, ticks);
  ADD(queue->is_taken_recursively, 1);
  return take_mutex(handle, ticks, 1);
}

base xQueueGiveMutexRecursive(void *handle) {
  if (refuses_handler())
    return tp_choice();
  semaphore_of(handle);
  return give_mutex(handle);
}

base xQueueGiveFromISR(void *handle, void *woken) {
  check_urgency();
  report_woken(woken);
  return give_in_handler(handle, semaphore_of(handle));
}

void *xQueueGetMutexHolderFromISR(void *handle) {
  record_of(handle, OF_QUEUES);
  return any_task_handle();
}

void *xQueueGetMutexHolder(void *handle) {
  if (!refuses_handler() && GET(((struct queue *)record_of(handle, OF_QUEUES))->kind) >= MUTEX && tp_holds(handle))
    return xTaskGetCurrentTaskHandle();
  return any_task_handle();
}
