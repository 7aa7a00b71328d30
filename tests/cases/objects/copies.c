// A copy of a lock is no lock, until it is initialized. Its other members may be used.
#include <pthread.h>
#include <stdlib.h>
#include <string.h>
#include <threadproof.h>

struct account {
  int balance;
  pthread_mutex_t lock;
};

static struct account shared = {0, PTHREAD_MUTEX_INITIALIZER};

static int by_value(struct account account) {
  pthread_mutex_lock(&account.lock); // alarm: lock-misuse
  int balance = account.balance;
  pthread_mutex_unlock(&account.lock);
  return balance;
}

int main(void) {
  pthread_mutex_lock(&shared.lock);
  struct account snapshot = shared, clone = shared, held = shared;
  pthread_mutex_unlock(&shared.lock);
  pthread_mutex_init(&clone.lock, 0);
  pthread_mutex_lock(&clone.lock);
  pthread_mutex_unlock(&clone.lock);

  struct account *table = malloc(2 * sizeof *table);
  if (!table)
    return snapshot.balance;
  pthread_mutex_init(&table[0].lock, 0);
  switch (tp_any_int(0, 3)) {
  case 0:
    return pthread_mutex_lock(&held.lock); // alarm: lock-misuse
  case 1:
    return by_value(shared);
  case 2:
    memcpy(&table[1], &table[0], sizeof *table);
    return pthread_mutex_lock(&table[1].lock); // alarm: lock-misuse
  default:
    table = realloc(table, 4 * sizeof *table);
    return table && pthread_mutex_lock(&table[0].lock); // alarm: lock-misuse
  }
}
