// The one-time initialization is reset after each batch of workers is joined, so it runs again and overruns its table.
// allow: data-race, uninitialized-read
#include <pthread.h>

static pthread_once_t once = PTHREAD_ONCE_INIT;
static int channels[2], used;

static void open_channel(void) {
    channels[used++] = 1; // alarm: out-of-bounds // may: integer-overflow
}

static void *worker(void *argument) {
    pthread_once(&once, open_channel);
    return argument;
}

int main(void) {
    static pthread_t threads[40];
    for (int batch = 0; batch < 3; batch++) {
        for (int i = 0; i < 40; i++)
            pthread_create(&threads[i], 0, worker, 0);
        for (int i = 0; i < 40; i++)
            pthread_join(threads[i], 0);
        once = (pthread_once_t)PTHREAD_ONCE_INIT;
    }
    return 0;
}
