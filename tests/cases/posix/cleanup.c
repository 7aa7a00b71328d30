// Clean-up handlers run, innermost first, when a thread exits or is cancelled.
#include <pthread.h>
#include <threadproof.h>
#include <unistd.h>

pthread_mutex_t released = PTHREAD_MUTEX_INITIALIZER, kept = PTHREAD_MUTEX_INITIALIZER;
pthread_cond_t never = PTHREAD_COND_INITIALIZER;
int scale, result;

static void release(void *mutex) { pthread_mutex_unlock(mutex); }
static void set_scale(void *argument) { scale = *(int *)argument; }
static void divide(void *argument) { result = 10 / scale; }
static void divide_early(void *argument) { result = 10 / scale; } // alarm: division-by-zero

static void *exiting(void *argument) {
  int five = 5;
  pthread_cleanup_push(divide, NULL);
  pthread_cleanup_push(set_scale, &five);
  pthread_cleanup_push(divide_early, NULL);
  if (tp_any_int(0, 1))
    pthread_exit(NULL);
  pthread_cleanup_pop(0);
  pthread_exit(NULL);
  pthread_cleanup_pop(0);
  pthread_cleanup_pop(0);
}

static void *careful(void *argument) {
  int state;
  pthread_mutex_lock(&released);
  pthread_setcancelstate(PTHREAD_CANCEL_DISABLE, &state);
  sleep(1);
  pthread_setcancelstate(state, NULL);
  pthread_cleanup_push(release, &released);
  while (tp_any_int(0, 1))
    pthread_cond_wait(&never, &released);
  pthread_cleanup_pop(1);
  return argument;
}

static void *careless(void *argument) { // may: deadlock
  pthread_mutex_lock(&kept);
  sleep(1);
  pthread_mutex_unlock(&kept);
  return argument;
}

int main(void) {
  pthread_t first, second, third;
  pthread_create(&first, NULL, exiting, NULL);
  pthread_create(&second, NULL, careful, NULL);
  pthread_create(&third, NULL, careless, NULL);
  pthread_cancel(second);
  pthread_cancel(third);
  pthread_mutex_lock(&released);
  pthread_mutex_unlock(&released);
  pthread_mutex_lock(&kept); // alarm: deadlock
  return 0;
}
