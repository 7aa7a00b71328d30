// A lock may not be initialized, freed or destroyed while any thread holds it. A semaphore may end at any count.
#include <pthread.h>
#include <semaphore.h>
#include <stdlib.h>
#include <threadproof.h>

static pthread_mutex_t own, gate, inner, kept;
static pthread_rwlock_t table;

static void *hold_across_gate(void *unused) {
  pthread_mutex_lock(&gate);
  pthread_mutex_trylock(&inner) ? abort() : (void)0;
  pthread_mutex_unlock(&gate);
  pthread_mutex_lock(&gate);
  pthread_mutex_unlock(&inner);
  pthread_mutex_unlock(&gate);
  return unused;
}

static void *keep(void *unused) {
  pthread_mutex_trylock(&kept);
  return unused;
}

int main(void) {
  pthread_t thread;
  pthread_mutex_t *block = calloc(1, sizeof *block);
  sem_t *turn = malloc(sizeof *turn);
  if (!block || !turn)
    return 1;
  sem_init(turn, 0, 1);
  sem_wait(turn);
  sem_destroy(turn);
  free(turn);
  switch (tp_any_int(0, 4)) {
  case 0:
    pthread_mutex_lock(&own);
    return pthread_mutex_init(&own, 0); // alarm: lock-misuse
  case 1:
    pthread_mutex_lock(block);
    free(block); // alarm: lock-misuse
    return 0;
  case 2:
    pthread_rwlock_rdlock(&table);
    return pthread_rwlock_destroy(&table); // alarm: lock-misuse
  case 3:
    pthread_create(&thread, 0, hold_across_gate, 0);
    pthread_mutex_lock(&gate);
    pthread_mutex_init(&inner, 0); // alarm: lock-misuse
    return pthread_mutex_unlock(&gate);
  default:
    pthread_create(&thread, 0, keep, 0);
    pthread_join(thread, 0);
    return pthread_mutex_destroy(&kept); // alarm: lock-misuse
  }
}
