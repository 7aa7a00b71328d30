// A loop initializes a mutex in each element, or leaves one out.
#include <pthread.h>
#include <stdlib.h>
#include <threadproof.h>

struct bucket {
  int count;
  pthread_mutex_t lock;
};

static void *use_stripe(void *argument) {
  pthread_mutex_t *lock = (pthread_mutex_t *)argument + tp_any_int(0, 4095);
  pthread_mutex_lock(lock);
  pthread_mutex_unlock(lock);
  return 0;
}

static void *use_bucket(void *argument) {
  struct bucket *bucket = (struct bucket *)argument + tp_any_int(0, 63);
  pthread_mutex_lock(&bucket->lock);
  bucket->count = 1;
  pthread_mutex_unlock(&bucket->lock);
  return 0;
}

int main(void) {
  pthread_t threads[2];
  pthread_mutex_t *stripes = malloc(4096 * sizeof *stripes), *short_of_one = malloc(4096 * sizeof *stripes);
  struct bucket *buckets = malloc(64 * sizeof *buckets);
  if (!stripes || !short_of_one || !buckets)
    return 1;
  for (int i = 0; i < 4096; i++)
    pthread_mutex_init(&stripes[i], 0);
  for (int i = 0; i < 4095; i++)
    pthread_mutex_init(&short_of_one[i], 0);
  for (int i = 0; i < 64; i++)
    pthread_mutex_init(&buckets[i].lock, 0);
  pthread_create(&threads[0], 0, use_stripe, stripes);
  pthread_create(&threads[1], 0, use_bucket, buckets);
  pthread_mutex_lock(&short_of_one[tp_any_int(0, 4095)]); // alarm: uninitialized-read
  return 0;
}
