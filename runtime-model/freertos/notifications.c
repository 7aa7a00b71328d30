// Direct notifications. A task's value is any that the calls on it can produce, in any order.

enum action { NO_ACTION, SET_BITS, INCREMENT, OVERWRITE, SET_IF_NOT_PENDING };

#define USES_STREAMS (tp_calls(xStreamBufferReceive) || tp_calls(xStreamBufferSend))
#define ANY_WORD ((uint32_t)tp_any(0, 0xffffffff))

static uint32_t *slot_of(struct task *task, ubase index) {
  if (index >= NOTIFICATIONS) {
    if (HAS_CONFIGURATION)
      tp_fail("out-of-bounds", "a notification's index may not be below configTASK_NOTIFICATION_ARRAY_ENTRIES");
    else
      tp_unsupported("a notification's index above 7, with no FreeRTOSConfig.h,");
    tp_stop();
  }
  return &task->notified[index];
}

static base notify(void *handle, ubase index, uint32_t value, int action, uint32_t *previous) {
  struct task *task = record_of(handle, OF_TASKS);
  uint32_t *slot = slot_of(task, index);
  if (previous)
    *previous = GET(*slot);
  tp_wake(slot);
  if (action == SET_BITS)
    ADD(*slot, GET(*slot) | value);
  else if (action == INCREMENT)
    ADD(*slot, ANY_WORD);
  else if (action != NO_ACTION)
    ADD(*slot, value);
  if (action == NO_ACTION || (action != INCREMENT && value == 0))
    ADD(task->may_wake_empty, 1);
  return action == SET_IF_NOT_PENDING ? tp_choice() : 1;
}

static base notify_from_task(void *handle, ubase index, uint32_t value, int action, uint32_t *previous) {
  refuses_handler();
  return notify(handle, index, value, action, previous);
}

static base notify_from_handler(void *handle, ubase index, uint32_t value, int action, uint32_t *previous, void *woken) {
  check_urgency();
  report_woken(woken);
  return notify(handle, index, value, action, previous);
}

#if tp_parameter_count(xTaskGenericNotify) == 4
base xTaskGenericNotify(void *handle, uint32_t value, int action, uint32_t *previous) {
  return notify_from_task(handle, 0, value, action, previous);
}
#else
base xTaskGenericNotify(void *handle, ubase index, uint32_t value, int action, uint32_t *previous) {
  return notify_from_task(handle, index, value, action, previous);
}
#endif

#if tp_parameter_count(xTaskGenericNotifyFromISR) == 5
base xTaskGenericNotifyFromISR(void *handle, uint32_t value, int action, uint32_t *previous, void *woken) {
  return notify_from_handler(handle, 0, value, action, previous, woken);
}
#else
base xTaskGenericNotifyFromISR(void *handle, ubase index, uint32_t value, int action, uint32_t *previous, void *woken) {
  return notify_from_handler(handle, index, value, action, previous, woken);
}
#endif

void vTaskGenericNotifyGiveFromISR(void *handle, ubase index, void *woken) {
  notify_from_handler(handle, index, 0, INCREMENT, 0, woken);
}

static void clear_bits(uint32_t *slot, uint32_t bits) {
  if (bits != 0)
    ADD(*slot, bits == 0xffffffff ? 0 : GET(*slot) & ~bits);
}

// The value is stored even if nothing has arrived.
base xTaskGenericNotifyWait(ubase index, uint32_t clear_before, uint32_t clear_after, uint32_t *value, tick ticks) {
  if (refuses_handler())
    ticks = 0;
  uint32_t *slot = slot_of(own_task(), index);
  clear_bits(slot, clear_before);
  int has_arrived = arrives_at_first_wake(slot, ticks);
  if (value)
    *value = GET(*slot);
  clear_bits(slot, clear_after);
  return has_arrived;
}

uint32_t ulTaskGenericNotifyTake(ubase index, base clears, tick ticks) {
  if (refuses_handler())
    ticks = 0;
  struct task *task = own_task();
  uint32_t *slot = slot_of(task, index);
  if (!arrives_at_first_wake(slot, ticks))
    return 0;
  uint32_t value = GET(*slot);
  if (value == 0) {
    // A stream buffer wakes its tasks by a notification that has no value.
    if (!USES_STREAMS && !GET(task->may_wake_empty))
      tp_stop();
    return 0;
  }
  if (!clears)
    ADD(*slot, (uint32_t)tp_any(0, value - 1));
  return value;
}

base xTaskGenericNotifyStateClear(void *handle, ubase index) {
  refuses_handler();
  slot_of(task_of(handle), index);
  return tp_choice();
}

uint32_t ulTaskGenericNotifyValueClear(void *handle, ubase index, uint32_t bits) {
  refuses_handler();
  struct task *task = task_of(handle);
  uint32_t *slot = slot_of(task, index), value = GET(*slot);
  clear_bits(slot, bits);
  if (handle)
    ADD(task->may_wake_empty, 1);
  return value;
}

// Before version 10.4 a task had one notification, and these were functions.

base xTaskNotifyWait(uint32_t clear_before, uint32_t clear_after, uint32_t *value, tick ticks) {
  return xTaskGenericNotifyWait(0, clear_before, clear_after, value, ticks);
}

uint32_t ulTaskNotifyTake(base clears, tick ticks) { return ulTaskGenericNotifyTake(0, clears, ticks); }
void vTaskNotifyGiveFromISR(void *handle, void *woken) { vTaskGenericNotifyGiveFromISR(handle, 0, woken); }
base xTaskNotifyStateClear(void *handle) { return xTaskGenericNotifyStateClear(handle, 0); }
uint32_t ulTaskNotifyValueClear(void *handle, uint32_t bits) { return ulTaskGenericNotifyValueClear(handle, 0, bits); }
