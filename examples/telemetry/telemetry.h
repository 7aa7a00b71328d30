/* A telemetry unit: it samples a sensor, sends averaged frames to the ground, and obeys the ground's commands. */
#ifndef TELEMETRY_H
#define TELEMETRY_H

#include <stdatomic.h>
#include <stdbool.h>
#include <stdint.h>

enum { QUEUE_CAPACITY = 32, LONGEST_WINDOW = 16 };

struct sample {
    uint32_t sequence;
    uint16_t millivolts;
};

struct statistics {
    uint32_t frames_sent;     /* the downlink's alone */
    uint32_t samples_dropped; /* guarded by the queue's lock */
};

extern atomic_bool running;
extern struct statistics statistics;

/* queue.c */
bool queue_push(struct sample sample);
bool queue_pop(struct sample *sample);

/* settings.c */
unsigned settings_window(void);
void settings_set_window(unsigned samples);

/* The threads. */
void *sampler(void *unused);
void *downlink(void *unused);
void *uplink(void *unused);

#endif
