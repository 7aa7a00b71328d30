// Loops that read what others write, but get on by themselves or have a time limit, wait for no one.
#include <pthread.h>
#include <stdatomic.h>
#include <time.h>
#include <unistd.h>

static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static atomic_int count, done;

static void pop(void) { atomic_store(&count, atomic_load(&count) / 2); }

static void *worker(void *unused) {
  pthread_mutex_lock(&lock);
  while (count > 0)
    pop();
  for (int tries = 0; tries < 100000 && !done; tries++)
    usleep(10);
  while (!done && time(0) % 60 != 0) {}
  int seen = count;
  while (!atomic_compare_exchange_weak(&count, &seen, seen / 2)) {}
  pthread_mutex_unlock(&lock);
  return 0;
}

static void *other(void *unused) {
  pthread_mutex_lock(&lock);
  pthread_mutex_unlock(&lock);
  count = 9;
  done = 1;
  return 0;
}

int main(void) {
  pthread_t thread;
  pthread_create(&thread, 0, worker, 0);
  pthread_create(&thread, 0, other, 0);
  pthread_exit(0);
}
