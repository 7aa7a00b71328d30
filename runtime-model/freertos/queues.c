// Queues and sets. A receiver gets any item that is ever sent to that queue, with the ranges of its fields.

enum { TO_OVERWRITE = 2, MOST_LEVELS = 8 };

#define QUEUE_KIND(item_bytes) ((item_bytes) > 0 ? QUEUE : SEMAPHORE)

// What receivers and senders wait for.
#define ITEMS(queue) (&(queue)->has_been_given)
#define ROOM(queue) (&(queue)->length)

void *xQueueGenericCreate(ubase length, ubase item_bytes, uint8_t type) {
  return create_queue(QUEUE_KIND(item_bytes), length, item_bytes, 0, &ON_THE_HEAP);
}

void *xQueueGenericCreateStatic(ubase length, ubase item_bytes, void *storage, void *buffer, uint8_t type) {
  size_t bytes = (size_t)length * item_bytes;
  return create_queue(QUEUE_KIND(item_bytes), length, item_bytes, 0, IN_BUFFERS(buffer, StaticQueue_t, storage, bytes));
}

static void put_item(struct queue *queue, const void *item) {
  check_storage(&queue->object);
  tp_add(queue->item, item, bounded(GET(queue->item_bytes)));
  SET(queue->has_been_given, 1);
  tp_wake(ITEMS(queue));
}

// It ends the execution if nothing is ever sent.
static void get_item(struct queue *queue, void *item) {
  if (!GET(queue->has_been_given))
    tp_stop();
  check_storage(&queue->object);
  tp_fetch(item, queue->item, bounded(GET(queue->item_bytes)));
  tp_wake(ROOM(queue));
}

static int overwrites(struct queue *queue, base position) {
  if (position != TO_OVERWRITE)
    return 0;
  if (GET(queue->length) != 1)
    tp_fail("assertion", "a queue that is overwritten may have room for more than one item");
  return 1;
}

base xQueueGenericSend(void *handle, const void *item, tick ticks, base position) {
  struct queue *queue = record_of(handle, OF_QUEUES);
  int is_handler = refuses_handler();
  if (GET(queue->kind) != QUEUE) {
    if (is_handler)
      return give_in_handler(handle, queue);
    if (ticks != 0)
      arrives_within(ticks);
    return give(handle, queue);
  }
  if (!overwrites(queue, position) && !is_posted_within(ROOM(queue), is_handler ? 0 : ticks))
    return 0;
  put_item(queue, item);
  return 1;
}

base xQueueGenericSendFromISR(void *handle, const void *item, void *woken, base position) {
  struct queue *queue = record_of(handle, OF_QUEUES);
  check_urgency();
  report_woken(woken);
  if (GET(queue->kind) != QUEUE)
    return give_in_handler(handle, queue);
  if (!overwrites(queue, position) && tp_choice())
    return 0;
  put_item(queue, item);
  return 1;
}

base xQueuePeek(void *handle, void *item, tick ticks) {
  struct queue *queue = record_of(handle, OF_QUEUES);
  if (!is_posted_within(ITEMS(queue), refuses_handler() ? 0 : ticks))
    return 0;
  if (GET(queue->kind) == QUEUE)
    get_item(queue, item);
  return 1;
}

base xQueueReceive(void *handle, void *item, tick ticks) {
  struct queue *queue = record_of(handle, OF_QUEUES);
  int is_handler = refuses_handler();
  if (GET(queue->kind) != QUEUE)
    return is_handler ? take_in_handler(handle, queue) : take(handle, queue, ticks);
  if (!is_posted_within(ITEMS(queue), is_handler ? 0 : ticks))
    return 0;
  get_item(queue, item);
  return 1;
}

base xQueueReceiveFromISR(void *handle, void *item, void *woken) {
  struct queue *queue = record_of(handle, OF_QUEUES);
  check_urgency();
  report_woken(woken);
  if (GET(queue->kind) != QUEUE)
    return take_in_handler(handle, queue);
  if (tp_choice())
    return 0;
  get_item(queue, item);
  return 1;
}

base xQueuePeekFromISR(void *handle, void *item) {
  if (GET(((struct queue *)record_of(handle, OF_QUEUES))->kind) == QUEUE)
    return xQueueReceiveFromISR(handle, item, 0);
  tp_fail("assertion", "a handler may peek at a semaphore");
  return tp_choice();
}

ubase uxQueueGetQueueLength(void *handle) { return GET(((struct queue *)record_of(handle, OF_QUEUES))->length); }
ubase uxQueueGetQueueItemSize(void *handle) { return GET(((struct queue *)record_of(handle, OF_QUEUES))->item_bytes); }
ubase uxQueueMessagesWaitingFromISR(void *handle) { return tp_any(0, uxQueueGetQueueLength(handle)); }

ubase uxQueueMessagesWaiting(void *handle) {
  refuses_handler();
  return uxQueueMessagesWaitingFromISR(handle);
}

ubase uxQueueSpacesAvailable(void *handle) { return uxQueueMessagesWaiting(handle); }
base xQueueIsQueueEmptyFromISR(void *handle) { return uxQueueMessagesWaitingFromISR(handle) == 0; }
base xQueueIsQueueFullFromISR(void *handle) { return xQueueIsQueueEmptyFromISR(handle); }

base xQueueGenericReset(void *handle, base is_new) {
  refuses_handler();
  record_of(handle, OF_QUEUES);
  return 1;
}

void vQueueDelete(void *handle) {
  struct queue *queue = record_of(handle, OF_QUEUES);
  delete_object(handle, OF_QUEUES);
  // A lock that stayed held would keep the caller's states apart for the rest of its life.
  for (int level = 0; level < MOST_LEVELS && !tp_in_handler() && tp_holds(handle); level++) {
    tp_unlock(handle);
    count_mutex(GET(queue->kind) >= MUTEX ? -1 : 0);
  }
}

base xQueueGenericGetStaticBuffers(void *handle, void **storage, void **buffer) {
  return get_buffers(OF_QUEUES, handle, storage, buffer);
}

// The registry is for debuggers.
static TP_OWN const char *queue_names;

void vQueueAddToRegistry(void *handle, const char *name) {
  if (tp_calls(pcQueueGetName))
    ADD_POINTER(queue_names, name);
}

void vQueueUnregisterQueue(void *handle) {}
const char *pcQueueGetName(void *handle) { return GET_POINTER(queue_names); }

// A set is a queue of its members' handles.

void *xQueueCreateSet(ubase length) { return xQueueGenericCreate(length, sizeof(void *), 0); }

void *xQueueCreateSetStatic(ubase length, void *storage, void *buffer) {
  return xQueueGenericCreateStatic(length, sizeof(void *), storage, buffer, 0);
}

base xQueueRemoveFromSet(void *member, void *set) {
  refuses_handler();
  record_of(member, OF_QUEUES);
  return tp_choice();
}

base xQueueAddToSet(void *member, void *set) {
  put_item(record_of(set, OF_QUEUES), &member);
  return xQueueRemoveFromSet(member, set);
}

void *xQueueSelectFromSet(void *set, tick ticks) {
  void *member;
  return xQueueReceive(set, &member, ticks) ? member : 0;
}

void *xQueueSelectFromSetFromISR(void *set) {
  void *member;
  return xQueueReceiveFromISR(set, &member, 0) ? member : 0;
}
