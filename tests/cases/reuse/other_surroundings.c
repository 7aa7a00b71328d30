// A call's result holds neither for other contents of what it reads, nor once another thread runs.
// options: --minimize=reuse
#include <pthread.h>

static int divisor = 1, flag;

static int share(void) { return 100 / divisor; } // alarm: division-by-zero
static int look(void) { return flag; }           // alarm: data-race

static void *setter(void *unused) {
  flag = 1; // alarm: data-race
  return 0;
}

int main(void) {
  pthread_t thread;
  look();
  pthread_create(&thread, 0, setter, 0);
  look();
  pthread_join(thread, 0);
  share();
  divisor = 0;
  return share();
}
