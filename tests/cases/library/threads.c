// Creation may fail where its result is used; a join yields the thread's result; keys and once keep their values.
#include <assert.h>
#include <pthread.h>
#include <threadproof.h>

static pthread_key_t key;
static pthread_once_t once = PTHREAD_ONCE_INIT;
static int answer = 42, scale;

static void initialize(void) { scale = 4; }

static void *worker(void *argument) {
  int own = 1;
  assert(pthread_getspecific(key) == NULL);
  pthread_setspecific(key, &own);
  assert(*(int *)pthread_getspecific(key) == 1);
  pthread_exit(&answer);
}

int main(void) {
  pthread_t thread;
  void *result;
  pthread_once(&once, initialize);
  assert(scale == 4);
  scale = 5;
  pthread_once(&once, initialize);
  assert(scale == 5);

  pthread_key_create(&key, NULL);
  int error = pthread_create(&thread, NULL, worker, NULL);
  assert(error == 0); // alarm: assertion
  pthread_join(thread, &result);
  assert(*(int *)result == 42);
  if (tp_any_int(0, 1))
    return *(int *)pthread_getspecific(key); // alarm: null-dereference
  return 0;
}
