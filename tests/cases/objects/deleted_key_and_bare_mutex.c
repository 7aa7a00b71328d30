// A key ends when it is deleted, and a mutex of threads.h begins only when it is initialized.
#include <pthread.h>
#include <threadproof.h>
#include <threads.h>

static mtx_t bare, prepared;
static int value;

int main(void) {
  pthread_key_t deleted, kept;
  pthread_key_create(&deleted, 0);
  pthread_key_create(&kept, 0);
  pthread_setspecific(deleted, &value);
  pthread_key_delete(deleted);
  pthread_setspecific(kept, &value);
  mtx_init(&prepared, mtx_plain);
  mtx_lock(&prepared);
  mtx_unlock(&prepared);
  switch (tp_any_int(0, 3)) {
  case 0:
    return pthread_getspecific(deleted) != 0; // alarm: lock-misuse
  case 1:
    return pthread_setspecific(deleted, 0); // alarm: lock-misuse
  case 2:
    return mtx_lock(&bare); // alarm: lock-misuse
  default:
    return *(int *)pthread_getspecific(kept);
  }
}
