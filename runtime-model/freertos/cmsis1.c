// CMSIS-RTOS 1, as ST implements it on FreeRTOS.

enum { OK, SIGNAL = 0x08, MESSAGE = 0x10, MAIL = 0x20, TIMEOUT = 0x40 };
enum { PARAMETER = 0x80, IN_ISR = 0x82, NO_PRIORITY = 0x84, BAD_VALUE = 0x86, ERROR = 0xff };
enum { IDLE_PRIORITY = -3, REALTIME_PRIORITY = 3 };

struct event {
  int32_t status;
  union {
    uint32_t number;
    void *pointer;
  } value;
  void *source;
};

// How long a finite wait takes does not matter.
#define TICKS(milliseconds) ((milliseconds) == CMSIS_FOR_EVER ? FOR_EVER : (milliseconds) != 0)
#define KERNEL_PRIORITY(priority) ((priority) == NO_PRIORITY ? 0 : (priority) - IDLE_PRIORITY)
#define STATUS(has_succeeded) ((has_succeeded) ? OK : ERROR)

// A definition has these members only if the kernel has static objects.
#define PLACE_BY(definition, type, kernel_type) \
  REQUIRE_TYPE(type);                           \
  struct place place = {POINTER_IN(definition, type, controlblock), tp_sizeof(kernel_type)}

int32_t osKernelInitialize(void) { return OK; }

int32_t osKernelStart(void) {
  vTaskStartScheduler();
  return OK;
}

int32_t osKernelRunning(void) { return xTaskGetSchedulerState() != NOT_STARTED; }
uint32_t osKernelSysTick(void) { return xTaskGetTickCountFromISR(); }
void osSystickHandler(void) { xTaskIncrementTick(); }

void *osThreadCreate(const void *definition, void *argument) {
  PLACE_BY(definition, osThreadDef_t, StaticTask_t);
  place.storage = POINTER_IN(definition, osThreadDef_t, buffer);
  if (place.buffer && place.storage)
    place.storage_bytes = NUMBER_IN(definition, osThreadDef_t, stacksize) * STACK_WORD_BYTES;
  else
    place = ON_THE_HEAP;
  task_function *body = FUNCTION(task_function, POINTER_IN(definition, osThreadDef_t, pthread));
  long priority = NUMBER_IN(definition, osThreadDef_t, tpriority);
  return create_task(body, POINTER_IN(definition, osThreadDef_t, name), argument, KERNEL_PRIORITY(priority), &place, 0);
}

void *osThreadGetId(void) { return xTaskGetCurrentTaskHandle(); }

int32_t osThreadTerminate(void *id) {
  vTaskDelete(id);
  return OK;
}

int32_t osThreadYield(void) {
  yield();
  return OK;
}

int32_t osThreadSetPriority(void *id, int32_t priority) {
  vTaskPrioritySet(id, KERNEL_PRIORITY(priority));
  return OK;
}

int32_t osThreadGetPriority(void *id) {
  long priority = uxTaskPriorityGetFromISR(id) + IDLE_PRIORITY;
  return priority <= REALTIME_PRIORITY ? priority : NO_PRIORITY;
}

int32_t osThreadGetState(void *id) { return eTaskGetState(id); }
int32_t osThreadIsSuspended(void *id) { return STATUS(eTaskGetState(id) == 3); }

int32_t osThreadSuspend(void *id) {
  vTaskSuspend(id);
  return OK;
}

int32_t osThreadResume(void *id) {
  if (uses_isr_form())
    xTaskResumeFromISR(id);
  else
    vTaskResume(id);
  return OK;
}

int32_t osThreadSuspendAll(void) {
  vTaskSuspendAll();
  return OK;
}

int32_t osThreadResumeAll(void) { return STATUS(xTaskResumeAll()); }

int32_t osThreadList(char *text) {
  vTaskList(text);
  return OK;
}

int32_t osDelay(uint32_t milliseconds) {
  vTaskDelay(1);
  return OK;
}

int32_t osDelayUntil(tick *wake_time, uint32_t milliseconds) {
  xTaskDelayUntil(wake_time, tp_any(1, FOR_EVER >> 1));
  return OK;
}

int32_t osAbortDelay(void *id) {
  xTaskAbortDelay(id);
  return OK;
}

// The callback gets the timer's handle. The argument is the timer's identifier.
void *osTimerCreate(const void *definition, int32_t type, void *argument) {
  PLACE_BY(definition, osTimerDef_t, StaticTimer_t);
  timer_callback *callback = FUNCTION(timer_callback, POINTER_IN(definition, osTimerDef_t, ptimer));
  return create_timer("", 1, argument, callback, 0, &place);
}

int32_t osTimerStart(void *id, uint32_t milliseconds) {
  base command = uses_isr_form() ? CHANGE_PERIOD_FROM_ISR : CHANGE_PERIOD;
  return STATUS(xTimerGenericCommand(id, command, tp_any(1, FOR_EVER >> 1), 0, 0));
}

int32_t osTimerStop(void *id) { return STATUS(xTimerGenericCommand(id, uses_isr_form() ? STOP_FROM_ISR : STOP, 0, 0, 0)); }

int32_t osTimerDelete(void *id) {
  return refuses_isr_form() ? IN_ISR : STATUS(xTimerGenericCommand(id, DELETE, 0, 0, FOR_EVER));
}

int32_t osSignalSet(void *id, int32_t signals) {
  uint32_t previous;
  if (uses_isr_form())
    notify_from_handler(id, 0, signals, SET_BITS, &previous, 0);
  else
    notify_from_task(id, 0, signals, SET_BITS, &previous);
  return previous;
}

struct event osSignalWait(int32_t signals, uint32_t milliseconds) {
  struct event event = {IN_ISR};
  if (refuses_isr_form())
    return event;
  if (!xTaskGenericNotifyWait(0, 0, signals, &event.value.number, TICKS(milliseconds)))
    event.status = milliseconds == 0 ? OK : TIMEOUT;
  else
    event.status = (int32_t)event.value.number < 0 ? BAD_VALUE : SIGNAL;
  return event;
}

static int32_t take_by_id(void *id, uint32_t milliseconds) {
  if (!id)
    return PARAMETER;
  if (uses_isr_form() ? xQueueReceiveFromISR(id, 0, 0) : xQueueSemaphoreTake(id, TICKS(milliseconds)))
    return OK;
  return ERROR;
}

static int32_t give_by_id(void *id) {
  if (uses_isr_form() ? xQueueGiveFromISR(id, 0) : xQueueGenericSend(id, 0, 0, 0))
    return OK;
  return ERROR;
}

static int32_t delete_by_id(void *id) {
  if (refuses_isr_form())
    return IN_ISR;
  delete_object(id, OF_QUEUES);
  return OK;
}

static void *create_mutex(const void *definition, enum kind kind) {
  struct place place = {POINTER_IN(definition, osMutexDef_t, controlblock), tp_sizeof(StaticQueue_t)};
  return create_queue(kind, 1, 0, 1, &place);
}

void *osMutexCreate(const void *definition) { return create_mutex(definition, MUTEX); }
void *osRecursiveMutexCreate(const void *definition) { return create_mutex(definition, RECURSIVE_MUTEX); }
int32_t osMutexWait(void *id, uint32_t milliseconds) { return take_by_id(id, milliseconds); }
int32_t osMutexRelease(void *id) { return give_by_id(id); }
int32_t osMutexDelete(void *id) { return delete_by_id(id); }
int32_t osRecursiveMutexRelease(void *id) { return STATUS(xQueueGiveMutexRecursive(id)); }

int32_t osRecursiveMutexWait(void *id, uint32_t milliseconds) {
  return id ? STATUS(xQueueTakeMutexRecursive(id, TICKS(milliseconds))) : PARAMETER;
}

// It starts full, but for a static binary one.
void *osSemaphoreCreate(const void *definition, int32_t count) {
  struct place place = {POINTER_IN(definition, osSemaphoreDef_t, controlblock), tp_sizeof(StaticQueue_t)};
  return create_queue(SEMAPHORE, count, 0, place.buffer && count == 1 ? 0 : count, &place);
}

int32_t osSemaphoreWait(void *id, uint32_t milliseconds) { return take_by_id(id, milliseconds); }
int32_t osSemaphoreRelease(void *id) { return give_by_id(id); }
int32_t osSemaphoreDelete(void *id) { return delete_by_id(id); }
uint32_t osSemaphoreGetCount(void *id) { return uxQueueMessagesWaiting(id); }

#define IN_WORDS(bytes) (((size_t)(bytes) + 3) & ~(size_t)3)

void *osPoolCreate(const void *definition) {
  REQUIRE_TYPE(osPoolDef_t);
  size_t block_bytes = IN_WORDS(NUMBER_IN(definition, osPoolDef_t, item_sz));
  return create_pool(NUMBER_IN(definition, osPoolDef_t, pool_sz), block_bytes, &ON_THE_HEAP);
}

void *osPoolAlloc(void *id) {
  if (!tp_in_handler())
    refuses_handler();
  return tp_choice() ? allocate_block(id) : 0;
}

// ST's code clears only the first word.
void *osPoolCAlloc(void *id) {
  void *block = osPoolAlloc(id);
  if (block) {
    tp_write(block, uxQueueGetQueueItemSize(id));
    tp_fill(block, 0, 4);
  }
  return block;
}

int32_t osPoolFree(void *id, void *block) {
  if (!id || !block)
    return PARAMETER;
  tp_free_to(POOLS, block);
  return OK;
}

void *osMessageCreate(const void *definition, void *thread) {
  PLACE_BY(definition, osMessageQDef_t, StaticQueue_t);
  size_t length = NUMBER_IN(definition, osMessageQDef_t, queue_sz), bytes = NUMBER_IN(definition, osMessageQDef_t, item_sz);
  place.storage = POINTER_IN(definition, osMessageQDef_t, buffer);
  place.storage_bytes = length * bytes;
  return create_queue(QUEUE, length, bytes, 0, place.buffer && place.storage ? &place : &ON_THE_HEAP);
}

// A thread waits for at least one tick, and never for ever.
int32_t osMessagePut(void *id, uint32_t message, uint32_t milliseconds) {
  if (uses_isr_form())
    return STATUS(xQueueGenericSendFromISR(id, &message, 0, 0));
  return STATUS(xQueueGenericSend(id, &message, 1, 0));
}

static struct event receive_event(void *queue, void *source, uint32_t milliseconds, int32_t success) {
  struct event event = {success, {0}, source};
  uint8_t value[sizeof event.value] = {0};
  int is_handler = uses_isr_form();
  if (is_handler ? xQueueReceiveFromISR(queue, value, 0) : xQueueReceive(queue, value, TICKS(milliseconds)))
    tp_copy(&event.value, value, sizeof value);
  else
    event.status = is_handler || milliseconds == 0 ? OK : TIMEOUT;
  return event;
}

struct event osMessageGet(void *id, uint32_t milliseconds) {
  return id ? receive_event(id, id, milliseconds, MESSAGE) : (struct event){PARAMETER};
}

struct event osMessagePeek(void *id, uint32_t milliseconds) { return osMessageGet(id, milliseconds); }
uint32_t osMessageWaiting(void *id) { return uxQueueMessagesWaitingFromISR(id); }
uint32_t osMessageAvailableSpace(void *id) { return uxQueueSpacesAvailable(id); }
int32_t osMessageDelete(void *id) { return delete_by_id(id); }

// A pool, and a queue of pointers to its blocks.
struct mailbox {
  void *pool, *queue;
};

void *osMailCreate(const void *definition, void *thread) {
  REQUIRE_TYPE(osMailQDef_t);
  size_t length = NUMBER_IN(definition, osMailQDef_t, queue_sz);
  void *pool = create_pool(length, IN_WORDS(NUMBER_IN(definition, osMailQDef_t, item_sz)), &ON_THE_HEAP);
  void *queue = create_queue(QUEUE, length, sizeof(void *), 0, &ON_THE_HEAP);
  if (!pool || !queue)
    return 0;
  struct mailbox *mailbox = tp_allocate_record(sizeof *mailbox);
  SET_POINTER(mailbox->pool, pool);
  SET_POINTER(mailbox->queue, queue);
  return mailbox;
}

void *osMailAlloc(struct mailbox *mailbox, uint32_t milliseconds) {
  return mailbox ? osPoolAlloc(GET_POINTER(mailbox->pool)) : 0;
}

void *osMailCAlloc(struct mailbox *mailbox, uint32_t milliseconds) {
  void *mail = osMailAlloc(mailbox, milliseconds);
  if (mail)
    tp_fill(mail, 0, uxQueueGetQueueItemSize(GET_POINTER(mailbox->pool)));
  return mail;
}

int32_t osMailPut(struct mailbox *mailbox, void *mail) {
  if (!mailbox)
    return PARAMETER;
  void *queue = GET_POINTER(mailbox->queue);
  return STATUS(uses_isr_form() ? xQueueGenericSendFromISR(queue, &mail, 0, 0) : xQueueGenericSend(queue, &mail, 0, 0));
}

struct event osMailGet(struct mailbox *mailbox, uint32_t milliseconds) {
  return mailbox ? receive_event(GET_POINTER(mailbox->queue), mailbox, milliseconds, MAIL) : (struct event){PARAMETER};
}

int32_t osMailFree(struct mailbox *mailbox, void *mail) { return osPoolFree(mailbox, mail); }
