// Each element has a lock, and no thread knows which one it takes.
// allow: deadlock, lock-misuse
#include <pthread.h>
#include <threadproof.h>

pthread_rwlock_t locks[10];
int own[10], neighbour[10], read_locked[10], released[10], refused[10], under_write[10], over_write[10];
int (*volatile write_lock)(pthread_rwlock_t *) = pthread_rwlock_wrlock;

static void *work(void *arg) {
  int i = tp_any_int(0, 8), j = tp_any_int(0, 8);
  pthread_rwlock_wrlock(&locks[i]);
  own[i] = 1;
  neighbour[i + tp_any_int(0, 1)] = 1; // alarm: data-race
  if (pthread_rwlock_trywrlock(&locks[j]) != 0)
    refused[j] = 1; // alarm: data-race
  else
    pthread_rwlock_unlock(&locks[j]);
  pthread_rwlock_unlock(&locks[i]);
  released[i] = 1; // alarm: data-race

  pthread_rwlock_rdlock(&locks[i]);
  read_locked[i] = own[i]; // alarm: data-race
  write_lock(&locks[j]);
  under_write[i] = 1; // alarm: data-race
  pthread_rwlock_unlock(&locks[j]);
  pthread_rwlock_unlock(&locks[i]);

  pthread_rwlock_wrlock(&locks[i]);
  pthread_rwlock_rdlock(&locks[j]);
  over_write[j] = 1; // alarm: data-race
  pthread_rwlock_unlock(&locks[j]);
  pthread_rwlock_unlock(&locks[i]);
  return arg;
}

int main(void) {
  pthread_t thread;
  while (tp_any_int(0, 1))
    pthread_create(&thread, 0, work, 0);
  return 0;
}
