// A relation holds whenever its mutex is free, unless some section leaves it broken.
// allow: integer-overflow
#include <assert.h>
#include <pthread.h>
#include <threadproof.h>

#define CLAIM(condition) if (tp_any_int(0, 1)) assert(condition)

pthread_mutex_t lock;
pthread_cond_t changed;
int kept, kept_too, reset, reset_too, paused, paused_too;
unsigned char wrapped, wrapped_too = 1;

static void clear(int *counter) { *counter = 0; }

static void *count(void *arg) {
  pthread_mutex_lock(&lock);
  if (kept < 100)
    kept++, kept_too++;
  if (reset < 100)
    reset++, reset_too++;
  if (tp_any_int(0, 1))
    clear(&reset);
  wrapped++, wrapped_too++;
  if (paused < 100) {
    paused++;
    pthread_cond_wait(&changed, &lock);
    paused_too++;
  }
  pthread_mutex_unlock(&lock);
  return arg;
}

int main(void) {
  pthread_t thread;
  while (tp_any_int(0, 1))
    pthread_create(&thread, 0, count, 0);
  pthread_mutex_lock(&lock);
  CLAIM(kept == kept_too);
  CLAIM(reset == reset_too);    // alarm: assertion
  CLAIM(paused == paused_too);  // alarm: assertion
  CLAIM(wrapped < wrapped_too); // alarm: assertion
  int earlier = kept;
  pthread_mutex_unlock(&lock);
  pthread_mutex_lock(&lock);
  CLAIM(earlier == kept_too); // alarm: assertion
  pthread_mutex_unlock(&lock);
  return 0;
}
