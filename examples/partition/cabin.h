/* A cabin pressure controller as one ARINC 653 partition.
 *
 * threadproof proves it on one core. With `--scheduler parallel` it shows what a second core would break.
 * Only the event log has a lock that all of its users take. Everything else relies on the scheduler:
 *
 *   process    priority  shares                  protected by
 *   monitor    50        the plan                looking at the semaphore, and never waiting for it
 *   acquire    40        the measurements        one priority for both processes
 *   regulate   40        the valve's statistics  the reader's locked preemption
 *   schedule   30        the target              the priority of the mutex
 *   panel      20        the crew's settings     a blackboard
 *   report     10        the event log           a semaphore
 */
#ifndef CABIN_H
#define CABIN_H

#include <apex.h>
#include <stdbool.h>
#include <stdint.h>

#define MILLISECONDS(count) ((count) * 1000000LL)
#define MESSAGE(object) ((MESSAGE_ADDR_TYPE) & (object))

enum { MONITOR_PRIORITY = 50, CONTROL_PRIORITY = 40, SCHEDULE_PRIORITY = 30, PANEL_PRIORITY = 20, REPORT_PRIORITY = 10 };

/* Pressures are in pascals, heights in feet, and the valve's position in thousandths of its travel. */
enum { LEAST_PRESSURE = 10000, SEA_LEVEL_PRESSURE = 101325, MOST_PRESSURE = 110000, MOST_DIFFERENCE = 59000 };
enum { HIGHEST_AIRFIELD = 14000, CEILING = 45000, VALVE_OPEN = 1000 };

enum phase { GROUND, CLIMB, CRUISE, DESCENT, PHASES };
enum event { SENSOR_LOST, SENSORS_DISAGREE, BAD_COMMAND, PHASE_CHANGED, OVERPRESSURE, EVENTS };

struct measurements {
  int32_t cabin, outside;
  int32_t working_sensors;
};

struct settings {
  int32_t airfield;
  int32_t is_manual, manual_position;
};

struct target {
  int32_t pressure;
  /* How many pascals of error move the valve by one step. */
  int32_t softness;
};

struct statistics {
  uint32_t cycles, travel;
};

/* The leg that is being flown, which `schedule` rewrites under `plan_lock`. */
struct plan {
  int32_t phase, lowest_pressure;
};

extern SAMPLING_PORT_ID_TYPE sensor_ports[3], air_data_port, valve_port, warning_port;
extern QUEUING_PORT_ID_TYPE command_port, maintenance_port;
extern BLACKBOARD_ID_TYPE settings_board, height_board;
extern BUFFER_ID_TYPE alarm_buffer;
extern SEMAPHORE_ID_TYPE plan_lock, log_lock;
extern MUTEX_ID_TYPE target_mutex;
extern EVENT_ID_TYPE settings_changed;

extern struct measurements measurements;
extern struct target target;
extern struct statistics statistics;
extern struct plan plan;

void monitor(void);
void acquire(void);
void regulate(void);
void schedule(void);
void panel(void);
void report(void);

/* For the low priorities, which can afford to wait for the log. */
void log_event(enum event);
/* For the others. */
void raise_alarm(enum event);

static inline int32_t clamp(int32_t value, int32_t low, int32_t high) {
  return value < low ? low : value > high ? high : value;
}

#endif
