/* What the ground can change. */
#include <pthread.h>

#include "telemetry.h"

static pthread_mutex_t settings_lock = PTHREAD_MUTEX_INITIALIZER;
static unsigned window = 4; /* samples in a frame */

unsigned settings_window(void)
{
    pthread_mutex_lock(&settings_lock);
    unsigned samples = window;
    pthread_mutex_unlock(&settings_lock);
    return samples;
}

void settings_set_window(unsigned samples)
{
    if (samples > LONGEST_WINDOW)
        return;
    pthread_mutex_lock(&settings_lock);
    window = samples;
    pthread_mutex_unlock(&settings_lock);
}
