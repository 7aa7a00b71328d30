// The thread that gets the handle of a joined one may have another creator.
#include <assert.h>
#include <pthread.h>

static pthread_t early, late;

static void *work(void *unused) { return unused; }

static void *create(void *unused) {
  pthread_create(&late, 0, work, 0);
  return unused;
}

int main(void) {
  pthread_t creator;
  pthread_create(&early, 0, work, 0);
  pthread_create(&creator, 0, create, 0);
  pthread_join(early, 0);
  pthread_join(creator, 0);
  assert(early != late); // alarm: assertion
}
