// A moving average and a rate limiter stay within their input, also where a delay line is next to them.
#include <stdint.h>

#include "threadproof.h"

static float window[8], averages[12], samples[12], last;
static int next;
volatile int8_t output;

int main(void) {
    for (;;) {
        float sample = (float)tp_any_double(-100, 100), average = sample;
        for (int i = 7; i > 0; i--) {
            window[i] = window[i - 1];
            average += window[i];
        }
        window[0] = sample;
        output = (int8_t)averages[next];
        output = (int8_t)(averages[next] * 2.0f); // alarm: invalid-conversion
        averages[next] = average / 8.0f;

        float limited = samples[next], change = limited - last;
        if (change > 0.9f)
            limited = last + 0.9f;
        else if (change < -0.9f)
            limited = last - 0.9f;
        last = limited;
        output = (int8_t)limited;
        samples[next] = sample;
        if (++next == 12)
            next = 0;
    }
}
