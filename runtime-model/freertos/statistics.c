// Time, and what the kernel tells about itself. None of it is followed, so each answer is any that fits.

// tp_int cannot hold the largest tick of 64 bits.
#define ANY_TICK ((tick)tp_any(-__LONG_LONG_MAX__ - 1, __LONG_LONG_MAX__))

tick xTaskGetTickCount(void) {
  // A port that cannot read a tick at once takes a critical section.
  if (!tp_macro(portTICK_TYPE_IS_ATOMIC, IS_CORTEX_M) && !tp_in_handler())
    refuses_handler();
  return ANY_TICK;
}

tick xTaskGetTickCountFromISR(void) {
  check_urgency();
  return ANY_TICK;
}

#define TIME_OUT_BYTES FIRST_OF(tp_sizeof(TimeOut_t), BASE_BYTES + sizeof(tick))

void vTaskSetTimeOutState(void *state) {
  refuses_handler();
  tp_write(state, TIME_OUT_BYTES);
}

void vTaskInternalSetTimeOutState(void *state) { tp_write(state, TIME_OUT_BYTES); }

base xTaskCheckForTimeOut(void *state, tick *remaining) {
  vTaskSetTimeOutState(state);
  tick ticks = *remaining;
  if (ticks == FOR_EVER && !may_give_up())
    return 0;
  tick left = ANY_TICK;
  if (left > ticks)
    tp_stop();
  *remaining = left;
  return tp_choice();
}

// From eRunning to eDeleted.
int eTaskGetState(void *handle) {
  record_of(handle, OF_TASKS);
  return tp_any(0, 4);
}

ubase uxTaskGetNumberOfTasks(void) { return tp_any(!tp_in_handler() && IS_TASK, LARGEST_BASE < 0x7fff ? 0xff : 0x7fff); }

size_t uxTaskGetStackHighWaterMark(void *handle) {
  thread_of(handle);
  return tp_any(0, MOST_BYTES);
}

size_t uxTaskGetStackHighWaterMark2(void *handle) { return uxTaskGetStackHighWaterMark(handle); }

#if tp_sizeof(TaskStatus_t)
static void describe_tasks(char *statuses, size_t count, void *handle) {
  if (!handle)
    tp_stop();
  char status[tp_sizeof(TaskStatus_t)];
  tp_write(status, sizeof status);
  tp_store_pointer(status + tp_offsetof(TaskStatus_t, xHandle), sizeof handle, handle);
  tp_store_pointer(status + tp_offsetof(TaskStatus_t, pcTaskName), sizeof handle, pcTaskGetName(handle));
  tp_store(status + tp_offsetof(TaskStatus_t, eCurrentState), tp_member_size(TaskStatus_t, eCurrentState), tp_any(0, 4));
  tp_store(status + tp_offsetof(TaskStatus_t, uxCurrentPriority), BASE_BYTES, tp_any(0, TOP_PRIORITY));
  tp_store(status + tp_offsetof(TaskStatus_t, uxBasePriority), BASE_BYTES, tp_any(0, TOP_PRIORITY));
  for (size_t index = 0; index < count; index++)
    tp_copy(statuses + index * sizeof status, status, sizeof status);
}

void vTaskGetInfo(void *handle, void *status, base measures_stack, int state) {
  refuses_handler();
  describe_tasks(status, 1, GET_POINTER(task_of(handle)->object.handle));
}

ubase uxTaskGetSystemState(void *statuses, ubase room, void *total_time) {
  refuses_handler();
  if (total_time)
    tp_write(total_time, FIRST_OF(tp_member_size(TaskStatus_t, ulRunTimeCounter), 4));
  if (room == 0 || tp_choice())
    return 0;
  tp_assumption("the part of a buffer that a short input leaves unwritten is not used");
  describe_tasks(statuses, room, any_task_handle());
  return tp_any(1, room);
}
#endif

// Version 11 passes a length that is 0xffff unless the project says otherwise, and older ones pass none.
static void write_table(char *text, size_t room) {
  refuses_handler();
  if (room == 0)
    return;
  if (room >= 0xffff) {
    tp_assumption("the buffer for a table of FreeRTOS tasks is large enough");
    room = tp_room(text);
  }
  tp_write(text, room);
  text[room - 1] = 0;
}

void vTaskListTasks(char *text, size_t room) { write_table(text, room); }
void vTaskGetRunTimeStatistics(char *text, size_t room) { write_table(text, room); }
void vTaskList(char *text) { write_table(text, 0xffff); }
void vTaskGetRunTimeStats(char *text) { write_table(text, 0xffff); }

#define ANY_COUNT tp_any(-__LONG_LONG_MAX__ - 1, __LONG_LONG_MAX__)

tp_int ulTaskGetRunTimeCounter(void *handle) { return ANY_COUNT; }
tp_int ulTaskGetRunTimePercent(void *handle) { return ANY_COUNT; }
tp_int ulTaskGetIdleRunTimeCounter(void) { return ANY_COUNT; }
tp_int xTaskGetIdleRunTimeCounter(void) { return ANY_COUNT; }
tp_int ulTaskGetIdleRunTimePercent(void) { return ANY_COUNT; }
tp_int ulPortGetRunTime(void) { return ANY_COUNT; }

// A tracing tool may give each object a number.
#define NUMBER_FOR_TRACING(get, set)                \
  tp_int get(void *handle) { return ANY_COUNT; } \
  void set(void *handle, ubase number) {}

NUMBER_FOR_TRACING(uxTaskGetTaskNumber, vTaskSetTaskNumber)
NUMBER_FOR_TRACING(uxQueueGetQueueNumber, vQueueSetQueueNumber)
NUMBER_FOR_TRACING(uxTimerGetTimerNumber, vTimerSetTimerNumber)
NUMBER_FOR_TRACING(uxEventGroupGetNumber, vEventGroupSetNumber)
NUMBER_FOR_TRACING(uxStreamBufferGetStreamBufferNumber, vStreamBufferSetStreamBufferNumber)

uint8_t ucQueueGetQueueType(void *handle) { return tp_any(0, 5); }
uint8_t ucStreamBufferGetStreamBufferType(void *handle) { return tp_choice(); }
