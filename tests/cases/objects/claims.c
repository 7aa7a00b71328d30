// A thread is joined or detached once, by whichever thread.
#include <pthread.h>
#include <threadproof.h>
#include <threads.h>

static pthread_t awaited;

static void *idle(void *unused) { return unused; }
static int c11_idle(void *unused) { return 0; }

static void *detach_itself(void *unused) {
  pthread_detach(pthread_self());
  return unused;
}

static void *join_itself(void *unused) {
  pthread_join(pthread_self(), 0); // alarm: lock-misuse // may: deadlock
  return unused;
}

static void *join_awaited(void *unused) {
  pthread_join(awaited, 0); // alarm: lock-misuse
  return unused;
}

static void correct_uses(void) {
  pthread_t thread;
  pthread_attr_t attributes;
  pthread_attr_init(&attributes);
  pthread_attr_setdetachstate(&attributes, PTHREAD_CREATE_DETACHED);
  while (tp_any_int(0, 1))
    pthread_create(&thread, &attributes, idle, 0);
  pthread_attr_setdetachstate(&attributes, PTHREAD_CREATE_JOINABLE);
  while (tp_any_int(0, 1)) {
    pthread_create(&thread, &attributes, idle, 0);
    pthread_join(thread, 0);
  }
  while (tp_any_int(0, 1)) {
    pthread_create(&thread, 0, idle, 0);
    pthread_detach(thread);
  }
  pthread_create(&thread, 0, idle, 0);
  if (tp_any_int(0, 1))
    pthread_detach(thread);
  else
    pthread_join(thread, 0);
}

int main(void) {
  pthread_t thread;
  pthread_attr_t attributes;
  thrd_t c11_thread;
  correct_uses();
  switch (tp_any_int(0, 7)) {
  case 0:
    pthread_create(&thread, 0, idle, 0);
    if (tp_any_int(0, 1))
      pthread_join(thread, 0);
    return pthread_join(thread, 0); // alarm: lock-misuse
  case 1:
    pthread_create(&thread, 0, idle, 0);
    pthread_join(thread, 0);
    return pthread_detach(thread); // alarm: lock-misuse
  case 2:
    pthread_create(&thread, 0, detach_itself, 0);
    return pthread_join(thread, 0); // alarm: lock-misuse
  case 3:
    pthread_create(&awaited, 0, idle, 0);
    pthread_create(&thread, 0, join_awaited, 0);
    return pthread_join(awaited, 0); // alarm: lock-misuse
  case 4:
    return pthread_create(&thread, 0, join_itself, 0);
  case 5:
    pthread_attr_init(&attributes);
    pthread_attr_destroy(&attributes);                    // may: lock-misuse
    return pthread_create(&thread, &attributes, idle, 0); // alarm: lock-misuse
  case 6:
    pthread_create(&thread, 0, idle, 0);
    pthread_setschedprio(thread, 0);
    pthread_join(thread, 0);
    return pthread_setschedprio(thread, 0); // alarm: lock-misuse
  default:
    thrd_create(&c11_thread, c11_idle, 0);
    thrd_detach(c11_thread);
    return thrd_join(c11_thread, 0); // alarm: lock-misuse
  }
}
