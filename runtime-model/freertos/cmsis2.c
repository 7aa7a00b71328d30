// CMSIS-RTOS 2, as Arm and ST implement it on FreeRTOS. A null identifier is an error code, and no finding.

enum { OK, ERROR = -1, TIMEOUT = -2, RESOURCE = -3, PARAMETER = -4, IN_ISR = -6 };
enum { NORMAL_PRIORITY = 24, HIGHEST_PRIORITY = 56 };
enum { WAIT_FOR_ALL = 1, KEEP_FLAGS = 2, IS_JOINABLE = 1, IS_RECURSIVE = 1, IS_ROBUST = 8 };

#define FAILURE(timeout) ((timeout) != 0 ? TIMEOUT : RESOURCE)
#define TICKS(timeout) ((timeout) == CMSIS_FOR_EVER ? FOR_EVER : (tick)(timeout))

// Returns from a function that is only for threads, unless it can go on.
#define ONLY_FOR_THREADS(id) \
  do {                       \
    if (refuses_isr_form())  \
      return IN_ISR;         \
    if (!(id))               \
      return PARAMETER;      \
  } while (0)

// Where the attributes put the object. Tells whether they are valid.
static int find_place(struct place *place, void *buffer, size_t bytes, size_t needed) {
  *place = (struct place){buffer, needed};
  return buffer ? bytes >= needed : bytes == 0;
}

// Declares `place`, or returns from a function that creates an object.
#define PLACE_BY(attributes, type, kernel_type)                                                    \
  struct place place = {0};                                                                        \
  if (refuses_isr_form())                                                                          \
    return 0;                                                                                      \
  if (attributes) {                                                                                \
    REQUIRE_TYPE(type);                                                                            \
    void *buffer = POINTER_IN(attributes, type, cb_mem);                                           \
    if (!find_place(&place, buffer, NUMBER_IN(attributes, type, cb_size), tp_sizeof(kernel_type))) \
      return 0;                                                                                    \
  }

static TP_OWN char is_initialized;

int32_t osKernelInitialize(void) {
  ONLY_FOR_THREADS(1);
  if (GET(is_initialized))
    return ERROR;
  SET(is_initialized, 1);
  return OK;
}

int32_t osKernelStart(void) {
  ONLY_FOR_THREADS(1);
  if (IS_TASK)
    return ERROR;
  if (!GET(is_initialized))
    tp_fail("assertion", "osKernelStart may come before osKernelInitialize, and then starts nothing");
  vTaskStartScheduler();
  return OK;
}

int32_t osKernelGetInfo(void *version, char *name, uint32_t room) {
  if (version)
    tp_write(version, 8);
  if (name && room > 0) {
    tp_write(name, room);
    if (room > 20)
      name[20] = 0;
  }
  return OK;
}

int32_t osKernelGetState(void) {
  base state = xTaskGetSchedulerState();
  return state == RUNNING ? 2 : state == SUSPENDED ? 3 : GET(is_initialized);
}

int32_t osKernelLock(void) {
  ONLY_FOR_THREADS(1);
  if (!IS_TASK)
    return ERROR;
  if (suspensions > 0)
    return 1;
  vTaskSuspendAll();
  return 0;
}

int32_t osKernelUnlock(void) {
  ONLY_FOR_THREADS(1);
  if (!IS_TASK)
    return ERROR;
  if (suspensions == 0)
    return 0;
  xTaskResumeAll();
  return suspensions > 0 && tp_choice() ? ERROR : 1;
}

int32_t osKernelRestoreLock(int32_t is_locked) {
  if (is_locked != 0 && is_locked != 1)
    return ERROR;
  int32_t before = is_locked ? osKernelLock() : osKernelUnlock();
  return before < 0 ? before : is_locked;
}

uint32_t osKernelGetTickCount(void) { return uses_isr_form() ? xTaskGetTickCountFromISR() : ANY_TICK; }
uint32_t osKernelGetTickFreq(void) { return tp_macro(configTICK_RATE_HZ, tp_any(1, 0xffffffff)); }
uint32_t osKernelGetSysTimerFreq(void) { return tp_macro(configCPU_CLOCK_HZ, tp_any(1, 0xffffffff)); }

uint32_t osKernelGetSysTimerCount(void) {
  // Older versions unmask here, whatever was masked before.
  if (KERNEL_VERSION < 11 && (tp_in_handler() || IS_TASK))
    unmask();
  return ANY_WORD;
}

// The versions for FreeRTOS 11 may subtract one from each priority.
#define KERNEL_PRIORITY(priority) (KERNEL_VERSION >= 11 ? tp_any((priority) - 1, priority) : (priority))

void *osThreadNew(task_function *body, void *argument, const void *attributes) {
  PLACE_BY(attributes, osThreadAttr_t, StaticTask_t)
  long priority = NORMAL_PRIORITY;
  const char *name = 0;
  if (attributes) {
    name = POINTER_IN(attributes, osThreadAttr_t, name);
    long wanted = NUMBER_IN(attributes, osThreadAttr_t, priority);
    priority = wanted != 0 ? wanted : priority;
    place.storage = POINTER_IN(attributes, osThreadAttr_t, stack_mem);
    if (place.storage)
      place.storage_bytes = NUMBER_IN(attributes, osThreadAttr_t, stack_size);
    if (!place.buffer != !place.storage || NUMBER_IN(attributes, osThreadAttr_t, attr_bits) & IS_JOINABLE)
      return 0;
  }
  if (!body || priority < 1 || priority > HIGHEST_PRIORITY)
    return 0;
  priority = KERNEL_PRIORITY(priority);
  return create_task(body, name, argument, priority < TOP_PRIORITY ? priority : TOP_PRIORITY, &place, 0);
}

const char *osThreadGetName(void *id) { return !id || (uses_isr_form() && tp_choice()) ? 0 : pcTaskGetName(id); }
void *osThreadGetId(void) { return uses_isr_form() ? any_task_handle() : xTaskGetCurrentTaskHandle(); }
int32_t osThreadGetState(void *id) { return !id || uses_isr_form() ? ERROR : tp_any(1, 4); }
uint32_t osThreadGetStackSpace(void *id) { return tp_any(0, MOST_BYTES); }
uint32_t osThreadGetStackSize(void *id) { return tp_any(0, MOST_BYTES); }
uint32_t osThreadGetCount(void) { return uses_isr_form() ? 0 : uxTaskGetNumberOfTasks(); }
uint32_t osThreadGetAffinityMask(void *id) { return ANY_WORD; }

int32_t osThreadSetAffinityMask(void *id, uint32_t cores) {
  ONLY_FOR_THREADS(id);
  return OK;
}

int32_t osThreadGetPriority(void *id) {
  if (!id || uses_isr_form())
    return ERROR;
  return uxTaskPriorityGet(id) + (KERNEL_VERSION >= 11 ? tp_choice() : 0);
}

int32_t osThreadSetPriority(void *id, int32_t priority) {
  ONLY_FOR_THREADS(id && priority >= 1 && priority <= HIGHEST_PRIORITY);
  vTaskPrioritySet(id, KERNEL_PRIORITY(priority));
  return OK;
}

int32_t osThreadYield(void) {
  ONLY_FOR_THREADS(1);
  tp_yield();
  return OK;
}

int32_t osThreadSuspend(void *id) {
  ONLY_FOR_THREADS(id);
  vTaskSuspend(id);
  return OK;
}

int32_t osThreadResume(void *id) {
  ONLY_FOR_THREADS(id);
  vTaskResume(id);
  return OK;
}

void osThreadExit(void) {
  vTaskDelete(0);
  tp_stop();
}

int32_t osThreadTerminate(void *id) {
  ONLY_FOR_THREADS(id);
  vTaskDelete(id);
  return tp_choice() ? OK : RESOURCE;
}

uint32_t osThreadEnumerate(void **ids, uint32_t room) {
  void *id = any_task_handle();
  if (!id || !ids || room == 0 || uses_isr_form())
    return 0;
  tp_assumption("the part of a buffer that a short input leaves unwritten is not used");
  for (uint32_t index = 0; index < room; index++)
    ids[index] = id;
  return tp_any(1, room);
}

#define THREAD_FLAGS 0x7fffffff

uint32_t osThreadFlagsSet(void *id, uint32_t flags) {
  if (!id || flags > THREAD_FLAGS)
    return PARAMETER;
  if (uses_isr_form())
    check_urgency();
  notify(id, 0, flags, SET_BITS, 0);
  notify(id, 0, 0, NO_ACTION, 0);
  return tp_any(0, THREAD_FLAGS);
}

uint32_t osThreadFlagsClear(uint32_t flags) {
  ONLY_FOR_THREADS(flags <= THREAD_FLAGS);
  return ulTaskGenericNotifyValueClear(0, 0, flags);
}

uint32_t osThreadFlagsGet(void) { return osThreadFlagsClear(0); }

// The flags after a wait for them has succeeded.
static uint32_t with_flags(uint32_t flags, uint32_t options, uint32_t most) {
  if (options & WAIT_FOR_ALL || (flags & (flags - 1)) == 0)
    return (uint32_t)tp_any(0, most) | flags;
  return tp_any(1, most);
}

uint32_t osThreadFlagsWait(uint32_t flags, uint32_t options, uint32_t timeout) {
  ONLY_FOR_THREADS(flags <= THREAD_FLAGS);
  if (!xTaskGenericNotifyWait(0, 0, options & KEEP_FLAGS ? 0 : flags, 0, TICKS(timeout)))
    return FAILURE(timeout);
  return with_flags(flags, options, THREAD_FLAGS);
}

int32_t osDelay(uint32_t ticks) {
  ONLY_FOR_THREADS(1);
  if (ticks != 0)
    sleep();
  return OK;
}

int32_t osDelayUntil(uint32_t ticks) {
  ONLY_FOR_THREADS(1);
  sleep();
  return tp_choice() ? OK : tp_choice() ? ERROR : PARAMETER;
}

void *osTimerNew(timer_callback *callback, int32_t type, void *argument, const void *attributes) {
  PLACE_BY(attributes, osTimerAttr_t, StaticTimer_t)
  const char *name = attributes ? POINTER_IN(attributes, osTimerAttr_t, name) : 0;
  return callback ? create_timer(name, 1, argument, callback, 1, &place) : 0;
}

const char *osTimerGetName(void *id) { return !id || (uses_isr_form() && tp_choice()) ? 0 : pcTimerGetName(id); }
uint32_t osTimerIsRunning(void *id) { return id && !uses_isr_form() && xTimerIsTimerActive(id); }

int32_t osTimerStart(void *id, uint32_t ticks) {
  ONLY_FOR_THREADS(id);
  return xTimerGenericCommand(id, CHANGE_PERIOD, ticks, 0, 0) ? OK : RESOURCE;
}

int32_t osTimerStop(void *id) {
  ONLY_FOR_THREADS(id);
  return xTimerGenericCommand(id, STOP, 0, 0, 0) ? OK : tp_choice() ? RESOURCE : ERROR;
}

int32_t osTimerDelete(void *id) {
  ONLY_FOR_THREADS(id);
  return xTimerGenericCommand(id, DELETE, 0, 0, 0) ? OK : RESOURCE;
}

static int32_t delete_by_id(void *id, enum family family) {
  ONLY_FOR_THREADS(id);
  delete_object(id, family);
  return OK;
}

void *osEventFlagsNew(const void *attributes) {
  PLACE_BY(attributes, osEventFlagsAttr_t, StaticEventGroup_t)
  return create_event_group(&place);
}

uint32_t osEventFlagsSet(void *id, uint32_t flags) {
  if (!id || flags > EVENT_BITS)
    return PARAMETER;
  if (!uses_isr_form())
    return xEventGroupSetBits(id, flags);
  return xEventGroupSetBitsFromISR(id, flags, 0) ? ANY_EVENTS : (uint32_t)RESOURCE;
}

uint32_t osEventFlagsClear(void *id, uint32_t flags) { return osEventFlagsSet(id, flags); }
uint32_t osEventFlagsGet(void *id) { return id ? xEventGroupGetBitsFromISR(id) : 0; }
int32_t osEventFlagsDelete(void *id) { return delete_by_id(id, OF_EVENTS); }

uint32_t osEventFlagsWait(void *id, uint32_t flags, uint32_t options, uint32_t timeout) {
  ONLY_FOR_THREADS(id && flags <= EVENT_BITS);
  record_of(id, OF_EVENTS);
  // Some versions fail a wait for all flags if any other is set too.
  if (!arrives_at_first_wake(id, TICKS(timeout)) ||
      ((options & WAIT_FOR_ALL || tp_calls(osEventFlagsDelete)) && tp_choice()))
    return FAILURE(timeout);
  return with_flags(flags, options, EVENT_BITS);
}

void *osMutexNew(const void *attributes) {
  PLACE_BY(attributes, osMutexAttr_t, StaticQueue_t)
  uint32_t bits = attributes ? NUMBER_IN(attributes, osMutexAttr_t, attr_bits) : 0;
  return bits & IS_ROBUST ? 0 : create_queue(bits & IS_RECURSIVE ? RECURSIVE_MUTEX : MUTEX, 1, 0, 1, &place);
}

int32_t osMutexAcquire(void *id, uint32_t timeout) {
  ONLY_FOR_THREADS(id);
  if (take_mutex(id, TICKS(timeout), GET(semaphore_of(id)->kind) == RECURSIVE_MUTEX))
    return OK;
  return FAILURE(timeout);
}

int32_t osMutexRelease(void *id) {
  ONLY_FOR_THREADS(id);
  semaphore_of(id);
  if (give_mutex(id))
    return OK;
  return RESOURCE;
}

void *osMutexGetOwner(void *id) { return !id || uses_isr_form() ? 0 : xQueueGetMutexHolder(id); }
int32_t osMutexDelete(void *id) { return delete_by_id(id, OF_QUEUES); }

void *osSemaphoreNew(uint32_t most, uint32_t count, const void *attributes) {
  PLACE_BY(attributes, osSemaphoreAttr_t, StaticQueue_t)
  return most == 0 || count > most ? 0 : create_queue(SEMAPHORE, most, 0, count, &place);
}

// For the calls that a handler may make if they do not wait.
#define REFUSES(id, timeout) (((timeout) != 0 && refuses_isr_form()) || !(id))

int32_t osSemaphoreAcquire(void *id, uint32_t timeout) {
  if (REFUSES(id, timeout))
    return PARAMETER;
  if (uses_isr_form() ? xQueueReceiveFromISR(id, 0, 0) : take(id, semaphore_of(id), TICKS(timeout)))
    return OK;
  return FAILURE(timeout);
}

int32_t osSemaphoreRelease(void *id) {
  if (!id)
    return PARAMETER;
  if (uses_isr_form() ? xQueueGiveFromISR(id, 0) : give(id, semaphore_of(id)))
    return OK;
  return RESOURCE;
}

uint32_t osSemaphoreGetCount(void *id) { return id ? uxQueueMessagesWaitingFromISR(id) : 0; }
int32_t osSemaphoreDelete(void *id) { return delete_by_id(id, OF_QUEUES); }

// Adds the memory for the items. Tells whether it suits the control block's.
static int find_storage(struct place *place, void *storage, size_t bytes, size_t needed) {
  place->storage = storage;
  place->storage_bytes = storage ? needed : 0;
  return storage ? bytes >= needed : bytes == 0;
}

void *osMessageQueueNew(uint32_t length, uint32_t item_bytes, const void *attributes) {
  PLACE_BY(attributes, osMessageQueueAttr_t, StaticQueue_t)
  if (attributes && !find_storage(&place, POINTER_IN(attributes, osMessageQueueAttr_t, mq_mem),
                                  NUMBER_IN(attributes, osMessageQueueAttr_t, mq_size), length * item_bytes))
    return 0;
  if (length == 0 || item_bytes == 0 || !place.buffer != !place.storage)
    return 0;
  return create_queue(QUEUE, length, item_bytes, 0, &place);
}

int32_t osMessageQueuePut(void *id, const void *item, uint8_t priority, uint32_t timeout) {
  if (REFUSES(id && item, timeout))
    return PARAMETER;
  if (uses_isr_form() ? xQueueGenericSendFromISR(id, item, 0, 0) : xQueueGenericSend(id, item, TICKS(timeout), 0))
    return OK;
  return FAILURE(timeout);
}

// FreeRTOS has no priorities for messages, and leaves `*priority` as it is.
int32_t osMessageQueueGet(void *id, void *item, uint8_t *priority, uint32_t timeout) {
  if (REFUSES(id && item, timeout))
    return PARAMETER;
  if (uses_isr_form() ? xQueueReceiveFromISR(id, item, 0) : xQueueReceive(id, item, TICKS(timeout)))
    return OK;
  return FAILURE(timeout);
}

uint32_t osMessageQueueGetCapacity(void *id) { return id ? uxQueueGetQueueLength(id) : 0; }
uint32_t osMessageQueueGetMsgSize(void *id) { return id ? uxQueueGetQueueItemSize(id) : 0; }
uint32_t osMessageQueueGetCount(void *id) { return osSemaphoreGetCount(id); }
uint32_t osMessageQueueGetSpace(void *id) { return osSemaphoreGetCount(id); }
int32_t osMessageQueueDelete(void *id) { return delete_by_id(id, OF_QUEUES); }

int32_t osMessageQueueReset(void *id) {
  ONLY_FOR_THREADS(id);
  xQueueGenericReset(id, 0);
  return OK;
}

void *osMemoryPoolNew(uint32_t blocks, uint32_t block_bytes, const void *attributes) {
  PLACE_BY(attributes, osMemoryPoolAttr_t, StaticMemPool_t)
  if (attributes && !find_storage(&place, POINTER_IN(attributes, osMemoryPoolAttr_t, mp_mem),
                                  NUMBER_IN(attributes, osMemoryPoolAttr_t, mp_size), blocks * block_bytes))
    return 0;
  return blocks == 0 || block_bytes == 0 ? 0 : create_pool(blocks, block_bytes, &place);
}

void *osMemoryPoolAlloc(void *id, uint32_t timeout) {
  if (REFUSES(id, timeout))
    return 0;
  check_urgency();
  struct queue *pool = record_of(id, OF_QUEUES);
  return is_posted_within(ROOM(pool), TICKS(timeout)) ? allocate_block(id) : 0;
}

int32_t osMemoryPoolFree(void *id, void *block) {
  if (!id || !block)
    return PARAMETER;
  if (uses_isr_form())
    check_urgency();
  tp_wake(ROOM((struct queue *)record_of(id, OF_QUEUES)));
  tp_free_to(POOLS, block);
  return OK;
}

const char *osMemoryPoolGetName(void *id) { return tp_choice() ? 0 : tp_outside_memory(); }
uint32_t osMemoryPoolGetCapacity(void *id) { return osMessageQueueGetCapacity(id); }
uint32_t osMemoryPoolGetBlockSize(void *id) { return osMessageQueueGetMsgSize(id); }
uint32_t osMemoryPoolGetCount(void *id) { return osSemaphoreGetCount(id); }
uint32_t osMemoryPoolGetSpace(void *id) { return osSemaphoreGetCount(id); }
int32_t osMemoryPoolDelete(void *id) { return delete_by_id(id, OF_QUEUES); }
