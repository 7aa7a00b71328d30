#include <pthread.h>
#include <stdlib.h>

#include "shared.h"

struct point position;
int total, levels[2], first, second;
pthread_mutex_t left = PTHREAD_MUTEX_INITIALIZER, right = PTHREAD_MUTEX_INITIALIZER;

void bump(int *counter) { ++*counter; }

int main(int count, char **words) {
  pthread_t thread;
  int *block = calloc(1, sizeof *block);
  if (!block)
    return 1;
  pthread_create(&thread, 0, worker, block);
  total = 1;
  position.x = 1;
  position.y = 2;
  levels[0] = 1;
  levels[1] = 2;
  *block = 1;
  bump(&first);
  bump(&second);
  pthread_mutex_lock(&left);
  pthread_mutex_lock(&right);
  pthread_mutex_unlock(&right);
  pthread_mutex_unlock(&left);
  pthread_join(thread, 0);
  return 100 / (count - 1);
}
