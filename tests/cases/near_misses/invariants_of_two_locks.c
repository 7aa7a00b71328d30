// `level` is related to `limit` under one mutex, and to `mirror` under another. A section of both breaks the second.
#include <assert.h>
#include <pthread.h>

pthread_mutex_t outer, inner;
int level, limit, mirror;

static void *check(void *arg) {
  pthread_mutex_lock(&inner);
  assert(level - mirror == 0); // alarm: assertion
  pthread_mutex_unlock(&inner);
  return arg;
}

static void *adapt(void *arg) {
  pthread_mutex_lock(&outer);
  limit = 1;
  if (level - limit > 3)
    limit = 2;
  pthread_mutex_unlock(&outer);
  return arg;
}

static void *fill(void *arg) {
  pthread_mutex_lock(&outer);
  pthread_mutex_lock(&inner);
  level = 5, mirror = 5;
  pthread_mutex_unlock(&outer);
  pthread_mutex_unlock(&inner);
  return arg;
}

static void *drain(void *arg) {
  pthread_mutex_lock(&outer);
  pthread_mutex_lock(&inner);
  if (limit < 9)
    level = 0;
  pthread_mutex_unlock(&inner);
  pthread_mutex_unlock(&outer);
  return arg;
}

int main(void) {
  pthread_t thread;
  pthread_create(&thread, 0, check, 0);
  pthread_create(&thread, 0, adapt, 0);
  pthread_create(&thread, 0, fill, 0);
  pthread_create(&thread, 0, drain, 0);
  return 0;
}
