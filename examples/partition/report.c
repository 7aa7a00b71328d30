/* Counts events, and sends them to the maintenance computer with the valve's wear. */
#include <string.h>

#include "cabin.h"

enum { HISTORY = 8 };

struct log {
  uint16_t counts[EVENTS];
  uint8_t latest[HISTORY];
  uint8_t next;
};

static struct log events;

void log_event(enum event event) {
  RETURN_CODE_TYPE code;
  WAIT_SEMAPHORE(log_lock, MILLISECONDS(100), &code);
  if (code != NO_ERROR)
    return;
  if (events.counts[event] < UINT16_MAX)
    events.counts[event]++;
  events.latest[events.next] = event;
  events.next = (events.next + 1) % HISTORY;
  SIGNAL_SEMAPHORE(log_lock, &code);
}

void raise_alarm(enum event event) {
  RETURN_CODE_TYPE code;
  /* A full buffer loses the alarm. With a timeout, other processes would run in the middle of the caller's step. */
  SEND_BUFFER(alarm_buffer, MESSAGE(event), sizeof event, 0, &code);
}

static void drain_alarms(void) {
  for (;;) {
    RETURN_CODE_TYPE code;
    MESSAGE_SIZE_TYPE length;
    enum event event;
    RECEIVE_BUFFER(alarm_buffer, MILLISECONDS(200), MESSAGE(event), &length, &code);
    if (code != NO_ERROR)
      return;
    log_event(event);
  }
}

static uint32_t take_mean_travel(void) {
  RETURN_CODE_TYPE code;
  LOCK_LEVEL_TYPE level;
  uint32_t mean = 0;
  LOCK_PREEMPTION(&level, &code);
  if (statistics.cycles > 0)
    mean = statistics.travel / statistics.cycles;
  statistics = (struct statistics){0};
  UNLOCK_PREEMPTION(&level, &code);
  return mean;
}

void report(void) {
  RETURN_CODE_TYPE code;
  SYSTEM_TIME_TYPE due = 0;
  for (;;) {
    struct {
      SYSTEM_TIME_TYPE time;
      uint32_t mean_travel;
      struct log events;
    } frame;
    memset(&frame, 0, sizeof frame);
    drain_alarms();
    GET_TIME(&frame.time, &code);
    if (frame.time < due)
      continue;
    due = frame.time + MILLISECONDS(1000);
    frame.mean_travel = take_mean_travel();
    WAIT_SEMAPHORE(log_lock, INFINITE_TIME_VALUE, &code);
    frame.events = events;
    SIGNAL_SEMAPHORE(log_lock, &code);
    SEND_QUEUING_MESSAGE(maintenance_port, MESSAGE(frame), sizeof frame, MILLISECONDS(50), &code);
  }
}
