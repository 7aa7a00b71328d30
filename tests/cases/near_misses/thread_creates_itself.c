// One site creates a thread and, in that thread, its successor. Joining the first leaves the second running.
// allow: integer-overflow
#include <pthread.h>

int by_successor, by_both, by_grandchild;

static pthread_t start(void *(*routine)(void *), void *argument) {
  pthread_t thread;
  pthread_create(&thread, 0, routine, argument);
  return thread;
}

static void *relay(void *is_first) {
  if (is_first)
    start(relay, 0);
  else
    by_successor = 1; // alarm: data-race
  by_both++;          // alarm: data-race
  return 0;
}

static void *outer(void *is_first);

static void *middle(void *unused) {
  start(outer, 0);
  return unused;
}

static void *outer(void *is_first) {
  if (is_first)
    start(middle, 0);
  else
    by_grandchild = 1; // alarm: data-race
  return 0;
}

int main(void) {
  pthread_join(start(relay, &by_both), 0);
  pthread_join(start(outer, &by_both), 0);
  int seen = by_successor;     // alarm: data-race
  return seen + by_grandchild; // alarm: data-race
}
