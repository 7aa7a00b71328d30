/* Averages samples into frames, and sends them on standard output. */
#include <stdio.h>
#include <unistd.h>

#include "telemetry.h"

static void send_frame(uint32_t sum, unsigned window)
{
    unsigned mean = sum / window;
    unsigned dropped = statistics.samples_dropped;
    printf("frame %u: %u mV, %u dropped\n", (unsigned)statistics.frames_sent++, mean, dropped);
}

void *downlink(void *unused)
{
    while (running) {
        unsigned window = settings_window(), taken = 0;
        uint32_t sum = 0;
        while (running && taken < window) {
            struct sample sample;
            if (queue_pop(&sample)) {
                sum += sample.millivolts;
                taken++;
            } else {
                usleep(1000);
            }
        }
        if (taken == window)
            send_frame(sum, window);
    }
    return unused;
}
