#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>

#include "telemetry.h"

atomic_bool running = true;
struct statistics statistics;

static pthread_t start(void *(*body)(void *))
{
    pthread_t thread;
    if (pthread_create(&thread, NULL, body, NULL) != 0) {
        fputs("cannot start a thread\n", stderr);
        exit(EXIT_FAILURE);
    }
    return thread;
}

int main(void)
{
    pthread_t sampling = start(sampler);
    pthread_t sending = start(downlink);
    pthread_t listening = start(uplink);

    pthread_join(listening, NULL);
    running = false;
    pthread_join(sampling, NULL);
    pthread_join(sending, NULL);

    printf("%u frames sent\n", (unsigned)statistics.frames_sent);
    return EXIT_SUCCESS;
}
