// A handle names nothing before its thread is created, or once that is detached and has ended.
#include <pthread.h>
#include <signal.h>
#include <threadproof.h>
#include <unistd.h>

static pthread_t optional, guarded, failed, pool[100], crew[3];

static void *idle(void *unused) { return unused; }

static void *endless(void *unused) {
  for (;;)
    sleep(1);
}

static void *detach_itself(void *unused) {
  pthread_detach(pthread_self());
  pthread_kill(pthread_self(), 0);
  return unused;
}

static void correct_uses(void) {
  pthread_t thread;
  int is_started = tp_any_int(0, 1) && pthread_create(&guarded, 0, idle, 0) == 0;
  if (is_started)
    pthread_join(guarded, 0);
  pthread_create(&thread, 0, idle, 0);
  pthread_kill(thread, 0);
  pthread_detach(thread);
  pthread_create(&thread, 0, endless, 0);
  pthread_detach(thread);
  pthread_cancel(thread);
  for (int index = 0; index < 100; index++)
    pthread_create(&pool[index], 0, idle, 0);
  for (int index = 0; index < 100; index++)
    pthread_join(pool[index], 0);
}

static void join_those_started(void) {
  int started = 0;
  while (started < 3 && pthread_create(&crew[started], 0, idle, 0) == 0)
    started++;
  for (int index = 0; index < started; index++)
    pthread_join(crew[index], 0);
}

int main(void) {
  pthread_t thread;
  switch (tp_any_int(0, 6)) {
  case 0:
    if (tp_any_int(0, 1))
      pthread_create(&optional, 0, idle, 0);
    return pthread_join(optional, 0); // alarm: lock-misuse
  case 1:
    if (pthread_create(&failed, 0, idle, 0) != 0)
      sleep(1);
    return pthread_detach(failed); // alarm: lock-misuse
  case 2:
    return pthread_cancel(optional); // alarm: lock-misuse
  case 3:
    pthread_create(&thread, 0, idle, 0);
    pthread_detach(thread);
    return pthread_kill(thread, 0); // alarm: lock-misuse
  case 4:
    pthread_create(&thread, 0, detach_itself, 0);
    return pthread_setschedprio(thread, 0); // alarm: lock-misuse
  case 5:
    join_those_started();
    break;
  default:
    correct_uses();
  }
}
