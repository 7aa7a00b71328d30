// A mutex in a fresh heap block is locked though nothing has initialized it.
#include <pthread.h>
#include <stdlib.h>

struct account {
  long balance[2];
  pthread_mutex_t lock;
};

static void *deposit(void *argument) {
  struct account *account = argument;
  pthread_mutex_lock(&account->lock); // alarm: uninitialized-read
  account->balance[0] = 1;
  pthread_mutex_unlock(&account->lock); // may: uninitialized-read
  return 0;
}

int main(void) {
  struct account *account = malloc(sizeof *account);
  pthread_t thread;
  if (!account || pthread_create(&thread, 0, deposit, account))
    return 1;
  pthread_join(thread, 0);
  return 0;
}
