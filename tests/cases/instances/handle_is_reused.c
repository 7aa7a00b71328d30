// A thread that is joined or detached may leave its handle to a later one. Threads that coexist have different ones.
#include <assert.h>
#include <pthread.h>

static void *work(void *unused) { return unused; }

int main(void) {
  pthread_t joined, detached, first, second;
  pthread_create(&joined, 0, work, 0);
  pthread_join(joined, 0);
  pthread_create(&detached, 0, work, 0);
  pthread_detach(detached);
  pthread_create(&first, 0, work, 0);
  pthread_create(&second, 0, work, 0);
  assert(first != joined); // alarm: assertion
  assert(second != detached); // alarm: assertion
  assert(first != second);
  assert(joined != pthread_self());
  pthread_join(first, 0);
  pthread_join(second, 0);
}
