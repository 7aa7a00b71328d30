#include <pthread.h>

#include "shared.h"

void *worker(void *block) {
  struct point copy = position;
  total = 2;
  copy.x = levels[0];
  copy.y = levels[1];
  *(int *)block = 2;
  bump(&first);
  bump(&second);
  pthread_mutex_lock(&right);
  pthread_mutex_lock(&left);
  pthread_mutex_unlock(&left);
  pthread_mutex_unlock(&right);
  return 0;
}
