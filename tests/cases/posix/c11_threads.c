// threads.h has the same threads, mutexes, conditions, keys and once as pthread.h.
#include <assert.h>
#include <threads.h>

mtx_t guard;
cnd_t changed;
tss_t key;
once_flag once = ONCE_FLAG_INIT;
int guarded, exposed, scale;

static void initialize(void) { scale = 4; }

static int worker(void *argument) {
  call_once(&once, initialize);
  tss_set(key, &scale);
  assert(tss_get(key) == &scale);
  mtx_lock(&guard);
  mtx_lock(&guard);
  mtx_unlock(&guard);
  guarded = scale;
  cnd_wait(&changed, &guard);
  mtx_unlock(&guard);
  if (mtx_trylock(&guard) == thrd_busy)
    exposed = 1; // alarm: data-race
  else
    mtx_unlock(&guard);
  thrd_exit(0);
}

int main(void) {
  thrd_t first, second;
  int result;
  mtx_init(&guard, mtx_plain | mtx_recursive);
  cnd_init(&changed);
  tss_create(&key, NULL);
  thrd_create(&first, worker, NULL);
  thrd_create(&second, worker, NULL);
  cnd_broadcast(&changed);
  thrd_join(first, &result);
  thrd_join(second, NULL);
  guarded = exposed = result;
  mtx_unlock(&guard); // alarm: lock-misuse
  mtx_destroy(&guard);
  return 0;
}
