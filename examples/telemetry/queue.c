/* The ring of samples between the sampler and the downlink. */
#include <pthread.h>

#include "telemetry.h"

static pthread_mutex_t queue_lock = PTHREAD_MUTEX_INITIALIZER;
static struct sample slots[QUEUE_CAPACITY];
static unsigned head, tail;

bool queue_push(struct sample sample)
{
    pthread_mutex_lock(&queue_lock);
    unsigned next = (head + 1) % QUEUE_CAPACITY;
    bool has_room = next != tail;
    if (has_room) {
        slots[head] = sample;
        head = next;
    } else {
        statistics.samples_dropped++;
    }
    pthread_mutex_unlock(&queue_lock);
    return has_room;
}

bool queue_pop(struct sample *sample)
{
    pthread_mutex_lock(&queue_lock);
    if (tail == head) {
        pthread_mutex_unlock(&queue_lock);
        return false;
    }
    *sample = slots[tail];
    tail = (tail + 1) % QUEUE_CAPACITY;
    pthread_mutex_unlock(&queue_lock);
    return true;
}
