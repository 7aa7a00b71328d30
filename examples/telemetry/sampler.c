/* Reads the bus voltage a hundred times a second. */
#include <stdlib.h>
#include <unistd.h>

#include "telemetry.h"

enum { ADC_STEPS = 4096, FULL_SCALE_MILLIVOLTS = 3300 };

/* A simulated 12-bit converter. */
static int read_adc(void)
{
    return rand() % ADC_STEPS;
}

void *sampler(void *unused)
{
    for (uint32_t sequence = 0; running; sequence++) {
        int millivolts = read_adc() * FULL_SCALE_MILLIVOLTS / ADC_STEPS;
        queue_push((struct sample){ .sequence = sequence, .millivolts = (uint16_t)millivolts });
        usleep(10000);
    }
    return unused;
}
