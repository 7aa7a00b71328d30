// One return keeps a level of a recursive mutex, so its owner never releases it again.
#define _GNU_SOURCE
#include <pthread.h>
#include <unistd.h>

static pthread_mutex_t bus = PTHREAD_RECURSIVE_MUTEX_INITIALIZER_NP;
static unsigned used;

static void add_filter(void) {
  pthread_mutex_lock(&bus);
  if (used == 4)
    return;
  used++;
  pthread_mutex_unlock(&bus);
}

static void *monitor(void *unused) {
  pthread_mutex_lock(&bus); // alarm: deadlock
  pthread_mutex_unlock(&bus);
  return 0;
}

int main(void) {
  pthread_t thread;
  pthread_create(&thread, 0, monitor, 0);
  for (;;) // may: deadlock
    add_filter(); // may: deadlock
}
