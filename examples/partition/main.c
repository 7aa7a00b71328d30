/* Initialization, and the error handler. */
#include <string.h>

#include "cabin.h"

SAMPLING_PORT_ID_TYPE sensor_ports[3], air_data_port, valve_port, warning_port;
QUEUING_PORT_ID_TYPE command_port, maintenance_port;
BLACKBOARD_ID_TYPE settings_board, height_board;
BUFFER_ID_TYPE alarm_buffer;
SEMAPHORE_ID_TYPE plan_lock, log_lock;
MUTEX_ID_TYPE target_mutex;
EVENT_ID_TYPE settings_changed;

static const struct {
  const char *name;
  void (*entry)(void);
  PRIORITY_TYPE priority;
  SYSTEM_TIME_TYPE period;
} processes[] = {
    {"monitor", monitor, MONITOR_PRIORITY, MILLISECONDS(20)},
    {"acquire", acquire, CONTROL_PRIORITY, MILLISECONDS(20)},
    {"regulate", regulate, CONTROL_PRIORITY, MILLISECONDS(40)},
    {"schedule", schedule, SCHEDULE_PRIORITY, INFINITE_TIME_VALUE},
    {"panel", panel, PANEL_PRIORITY, INFINITE_TIME_VALUE},
    {"report", report, REPORT_PRIORITY, INFINITE_TIME_VALUE},
};

static void require(RETURN_CODE_TYPE code) {
  if (code != NO_ERROR)
    SET_PARTITION_MODE(IDLE, &code);
}

static void handle_errors(void) {
  static uint8_t missed_deadlines;
  RETURN_CODE_TYPE code;
  ERROR_STATUS_TYPE status;
  for (;;) {
    GET_ERROR_STATUS(&status, &code);
    if (code != NO_ERROR)
      STOP_SELF();
    REPORT_APPLICATION_MESSAGE(status.MESSAGE, status.LENGTH, &code);
    if (status.ERROR_CODE != DEADLINE_MISSED || missed_deadlines >= 3)
      SET_PARTITION_MODE(COLD_START, &code);
    missed_deadlines++;
  }
}

static void create_ports(void) {
  static const char *const sensors[] = {"cabin pressure 1", "cabin pressure 2", "cabin pressure 3"};
  RETURN_CODE_TYPE code;
  for (int index = 0; index < 3; index++) {
    CREATE_SAMPLING_PORT(sensors[index], 4, DESTINATION, MILLISECONDS(60), &sensor_ports[index], &code);
    require(code);
  }
  CREATE_SAMPLING_PORT("air data", 8, DESTINATION, MILLISECONDS(100), &air_data_port, &code);
  require(code);
  CREATE_SAMPLING_PORT("outflow valve", 4, SOURCE, MILLISECONDS(40), &valve_port, &code);
  require(code);
  CREATE_SAMPLING_PORT("warning", 1, SOURCE, MILLISECONDS(20), &warning_port, &code);
  require(code);
  CREATE_QUEUING_PORT("commands", 4, 8, DESTINATION, FIFO, &command_port, &code);
  require(code);
  CREATE_QUEUING_PORT("maintenance", 64, 4, SOURCE, FIFO, &maintenance_port, &code);
  require(code);
}

static void create_objects(void) {
  RETURN_CODE_TYPE code;
  struct settings settings = {0};
  int32_t height = 0;
  CREATE_BLACKBOARD("settings", sizeof settings, &settings_board, &code);
  require(code);
  DISPLAY_BLACKBOARD(settings_board, MESSAGE(settings), sizeof settings, &code);
  CREATE_BLACKBOARD("height", sizeof height, &height_board, &code);
  require(code);
  DISPLAY_BLACKBOARD(height_board, MESSAGE(height), sizeof height, &code);
  CREATE_BUFFER("alarms", sizeof(enum event), 16, FIFO, &alarm_buffer, &code);
  require(code);
  CREATE_SEMAPHORE("plan", 1, 1, PRIORITY, &plan_lock, &code);
  require(code);
  CREATE_SEMAPHORE("log", 1, 1, PRIORITY, &log_lock, &code);
  require(code);
  CREATE_MUTEX("target", CONTROL_PRIORITY, PRIORITY, &target_mutex, &code);
  require(code);
  CREATE_EVENT("settings changed", &settings_changed, &code);
  require(code);
}

static void create_processes(void) {
  RETURN_CODE_TYPE code;
  for (unsigned index = 0; index < sizeof processes / sizeof *processes; index++) {
    PROCESS_ID_TYPE id;
    PROCESS_ATTRIBUTE_TYPE attributes = {
        .PERIOD = processes[index].period,
        .TIME_CAPACITY = processes[index].period,
        .ENTRY_POINT = (SYSTEM_ADDRESS_TYPE)processes[index].entry,
        .STACK_SIZE = 8192,
        .BASE_PRIORITY = processes[index].priority,
        .DEADLINE = HARD,
    };
    strcpy(attributes.NAME, processes[index].name);
    CREATE_PROCESS(&attributes, &id, &code);
    require(code);
    START(id, &code);
    require(code);
  }
  CREATE_ERROR_HANDLER((SYSTEM_ADDRESS_TYPE)handle_errors, 4096, &code);
  require(code);
}

int main(void) {
  RETURN_CODE_TYPE code;
  create_ports();
  create_objects();
  create_processes();
  SET_PARTITION_MODE(NORMAL, &code);
  return 1;
}
