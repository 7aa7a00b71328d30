// An unlock of the very address that the function locked is no misuse, however little is known of that address.
#include <pthread.h>
#include <stdlib.h>
#include <threadproof.h>

struct bucket {
  pthread_cond_t filled;
  pthread_mutex_t lock;
} buckets[64], *allocated;

static void visit(struct bucket *bucket) {
  pthread_mutex_lock(&bucket->lock);
  while (tp_any_int(0, 1))
    pthread_cond_wait(&bucket->filled, &bucket->lock);
  if (tp_any_int(0, 1)) {
    pthread_mutex_unlock(&bucket->lock);
    return;
  }
  pthread_mutex_unlock(&bucket->lock);
}

static void *worker(void *argument) {
  for (int i = 0; i < 64; i++) {
    pthread_mutex_lock(&buckets[i % 61].lock);
    pthread_mutex_unlock(&buckets[i % 61].lock);
  }
  visit(&allocated[tp_any_int(0, 99)]);

  int index = tp_any_int(0, 62);
  if (pthread_mutex_trylock(&buckets[index].lock) == 0)
    pthread_mutex_unlock(&buckets[index].lock);
  while (pthread_mutex_trylock(&buckets[index].lock)) {}
  if (pthread_mutex_trylock(&buckets[index / 2].lock) == 0)
    pthread_mutex_unlock(&buckets[index / 2].lock);
  if (tp_any_int(0, 1)) {
    pthread_mutex_unlock(&buckets[index].lock);
  } else if (pthread_mutex_trylock(&buckets[index / 3].lock) != 0) {
    pthread_mutex_unlock(&buckets[index / 3].lock); // alarm: lock-misuse
  } else {
    abort();
  }

  pthread_mutex_lock(&buckets[index].lock);
  pthread_mutex_unlock(&buckets[index + 1].lock); // alarm: lock-misuse

  pthread_mutex_lock(&buckets[index].lock);
  while (tp_any_int(0, 1))
    index = tp_any_int(0, 62);
  pthread_mutex_unlock(&buckets[index].lock); // alarm: lock-misuse
  return argument;
}

int main(void) {
  pthread_t thread;
  allocated = malloc(100 * sizeof *allocated);
  if (!allocated)
    return 1;
  for (int i = 0; i < 100; i++) {
    pthread_mutex_init(&allocated[i].lock, NULL);
    pthread_cond_init(&allocated[i].filled, NULL);
  }
  for (int i = 0; i < 2; i++)
    pthread_create(&thread, NULL, worker, NULL);

  int from = tp_any_int(0, 63), to = tp_any_int(0, 63);
  pthread_mutex_lock(&buckets[from].lock);
  pthread_mutex_lock(&buckets[to].lock); // alarm: deadlock
  pthread_mutex_unlock(&buckets[to].lock);
  pthread_mutex_unlock(&buckets[from].lock);
  return 0;
}
