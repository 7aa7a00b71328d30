// With writers preferred by an attribute, a second read lock is safe only where no writer can wait.
#define _GNU_SOURCE
#include <pthread.h>

static pthread_rwlock_t table;

static void *writer(void *unused) {
  pthread_rwlock_wrlock(&table); // may: deadlock
  pthread_rwlock_unlock(&table);
  return unused;
}

int main(void) {
  pthread_rwlockattr_t attributes;
  pthread_t thread;
  pthread_rwlockattr_init(&attributes);
  pthread_rwlockattr_setkind_np(&attributes, PTHREAD_RWLOCK_PREFER_WRITER_NONRECURSIVE_NP);
  pthread_rwlock_init(&table, &attributes);
  pthread_rwlock_rdlock(&table);
  pthread_rwlock_rdlock(&table);
  pthread_rwlock_unlock(&table);
  pthread_create(&thread, 0, writer, 0);
  pthread_rwlock_rdlock(&table); // alarm: deadlock
  pthread_rwlock_unlock(&table);
  pthread_rwlock_unlock(&table);
  return pthread_join(thread, 0);
}
