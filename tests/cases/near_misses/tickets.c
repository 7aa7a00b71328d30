// A number that is drawn from a counter under a mutex gives its thread an element, unless it can be drawn twice.
#include <pthread.h>
#include <stdlib.h>
#include <threadproof.h>

pthread_mutex_t lock;
int next, cycling, own[1000], neighbour[1000], halved[1000], stale[1000], recycled[1000];

static void *work(void *arg) {
  pthread_mutex_lock(&lock);
  if (next >= 900)
    abort();
  int ticket = next++;
  pthread_mutex_unlock(&lock);
  own[ticket] = 1;
  neighbour[ticket + tp_any_int(0, 1)] = 1; // alarm: data-race
  halved[ticket / 2] = 1;                   // alarm: data-race

  pthread_mutex_lock(&lock);
  int latest = next - 1, turn = cycling;
  cycling = turn < 900 ? turn + 1 : 0;
  pthread_mutex_unlock(&lock);
  stale[latest] = 1;  // alarm: data-race
  recycled[turn] = 1; // alarm: data-race
  return arg;
}

int main(void) {
  pthread_t thread;
  while (tp_any_int(0, 1))
    pthread_create(&thread, 0, work, 0);
  return 0;
}
