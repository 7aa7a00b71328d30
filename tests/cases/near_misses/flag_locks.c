// A word is a lock if it is taken from zero in one step, and cleared only by its owner, in order.
#include <pthread.h>
#include <stdatomic.h>
#include <threadproof.h>

pthread_mutex_t lock;
pthread_cond_t changed;
atomic_int spin, unreleased, stolen, spurious;
int busy, hasty, data[6];

static void set(int *flag, int value) {
  pthread_mutex_lock(&lock);
  *flag = value;
  pthread_mutex_unlock(&lock);
}

static void *spinning(void *arg) {
  while (atomic_exchange(&spin, 1)) {}
  data[0] = 1;
  spin = 0;

  while (atomic_exchange(&unreleased, 1)) {}
  data[1] = 1; // alarm: data-race
  atomic_store_explicit(&unreleased, 0, memory_order_relaxed);

  while (atomic_exchange(&stolen, 1)) {}
  data[2] = 1; // alarm: data-race
  stolen = 0;

  int found = 0;
  atomic_compare_exchange_weak(&spurious, &found, 1);
  if (found == 0) {
    data[3] = 1; // alarm: data-race
    spurious = 0;
  }
  return arg;
}

static void *waiting(void *arg) {
  pthread_mutex_lock(&lock);
  while (busy)
    pthread_cond_wait(&changed, &lock);
  busy = 1;
  pthread_mutex_unlock(&lock);
  data[4] = 1;
  set(&busy, 0);

  pthread_mutex_lock(&lock);
  if (hasty)
    pthread_cond_wait(&changed, &lock);
  hasty = 1;
  pthread_mutex_unlock(&lock);
  data[5] = 1; // alarm: data-race
  set(&hasty, 0);
  return arg;
}

int main(void) {
  pthread_t thread;
  while (tp_any_int(0, 1)) {
    pthread_create(&thread, 0, spinning, 0);
    pthread_create(&thread, 0, waiting, 0);
  }
  stolen = 0;
  return 0;
}
