// The usual lives of locks and their kin are proved.
// options:
// options: --scheduler priority
#include <pthread.h>
#include <semaphore.h>
#include <stdlib.h>
#include <string.h>

struct channel {
  int references, level;
  pthread_mutex_t lock;
  pthread_cond_t changed;
  pthread_rwlock_t table;
  pthread_barrier_t phase;
  pthread_spinlock_t spin;
  sem_t items;
};

static pthread_mutex_t zeroed, many[1000];
static const pthread_mutex_t fresh = PTHREAD_MUTEX_INITIALIZER;

static void touch(pthread_mutex_t *lock) {
  pthread_mutex_lock(lock);
  pthread_mutex_unlock(lock);
}

static void *worker(void *argument) {
  struct channel *channel = argument;
  pthread_mutex_lock(&channel->lock);
  while (!channel->level)
    pthread_cond_wait(&channel->changed, &channel->lock);
  pthread_mutex_unlock(&channel->lock);
  pthread_rwlock_rdlock(&channel->table);
  pthread_rwlock_rdlock(&channel->table);
  pthread_rwlock_unlock(&channel->table);
  pthread_rwlock_unlock(&channel->table);
  pthread_spin_lock(&channel->spin);
  pthread_spin_unlock(&channel->spin);
  pthread_barrier_wait(&channel->phase);
  sem_post(&channel->items);
  touch(&zeroed);
  touch(&many[rand() % 1000]);
  return 0;
}

static void run(struct channel *channel) {
  pthread_t thread;
  channel->level = 0;
  pthread_mutex_init(&channel->lock, 0);
  pthread_cond_init(&channel->changed, 0);
  pthread_rwlock_init(&channel->table, 0);
  pthread_barrier_init(&channel->phase, 0, 2);
  pthread_spin_init(&channel->spin, 0);
  sem_init(&channel->items, 0, 0);
  pthread_create(&thread, 0, worker, channel);
  pthread_mutex_lock(&channel->lock);
  channel->level = 1;
  pthread_mutex_unlock(&channel->lock);
  pthread_cond_broadcast(&channel->changed);
  pthread_rwlock_wrlock(&channel->table);
  pthread_rwlock_unlock(&channel->table);
  pthread_barrier_wait(&channel->phase);
  sem_wait(&channel->items);
  pthread_join(thread, 0);
  sem_destroy(&channel->items);
  pthread_spin_destroy(&channel->spin);
  pthread_barrier_destroy(&channel->phase);
  pthread_rwlock_destroy(&channel->table);
  pthread_cond_destroy(&channel->changed);
  pthread_mutex_destroy(&channel->lock);
}

static void release(struct channel *channel) {
  pthread_mutex_lock(&channel->lock);
  int is_last = --channel->references == 0;
  pthread_mutex_unlock(&channel->lock);
  if (is_last) {
    pthread_mutex_destroy(&channel->lock);
    free(channel);
  }
}

int main(void) {
  for (int i = 0; i < 1000; i++)
    pthread_mutex_init(&many[i], 0);
  struct channel local, *block = malloc(sizeof *block), *cleared = calloc(1, sizeof *cleared);
  if (!block || !cleared)
    return 1;
  run(&local);
  for (int round = 0; round < 100; round++)
    run(block);

  pthread_mutex_t initialized = PTHREAD_MUTEX_INITIALIZER;
  touch(&initialized);
  block->lock = fresh;
  touch(&block->lock);
  memset(block, 0, sizeof *block);
  touch(&block->lock);
  block->lock = (pthread_mutex_t)PTHREAD_MUTEX_INITIALIZER;
  touch(&block->lock);

  cleared->references = 2;
  release(cleared);
  release(cleared);
  return 0;
}
