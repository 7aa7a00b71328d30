// A thread ends with a spin lock, for which another waits.
#include <pthread.h>
#include <stdatomic.h>

static atomic_flag busy = ATOMIC_FLAG_INIT;

static void *user(void *fails) { // may: deadlock
  while (atomic_flag_test_and_set(&busy)) {} // alarm: deadlock
  if (fails)
    return 0; // may: deadlock
  atomic_flag_clear(&busy);
  return 0;
}

int main(void) {
  pthread_t thread;
  pthread_create(&thread, 0, user, &thread);
  pthread_create(&thread, 0, user, 0);
  pthread_join(thread, 0);
}
