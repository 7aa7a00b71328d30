// A variable that was published in one iteration starts with no value in the next.
#include <pthread.h>

static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static int *current;

static void show(int *variable) {
    pthread_mutex_lock(&lock);
    current = variable;
    current = 0;
    pthread_mutex_unlock(&lock);
}

static void *worker(void *argument) {
    int sum = 0;
    for (int i = 0; i < 2; i++) {
        int always = 1, once;
        if (i == 0)
            once = 1;
        sum |= always;
        sum |= once; // alarm: uninitialized-read
        show(&always);
        show(&once);
    }
    return sum ? argument : 0;
}

int main(void) {
    pthread_t thread;
    for (;;)
        pthread_create(&thread, 0, worker, 0);
}
// allow: data-race
