// The workers draw two elements at a time. Before they start, main draws one, or loses it to an unknown pointer.
// options: -- -DSHORT
// options: -- -DRESET
// allow: invalid-pointer
#include <pthread.h>
#include <stdlib.h>
#include <threadproof.h>

pthread_mutex_t lock;
int next, *escaped = &next, table[1000];

static int draw(int count) {
  pthread_mutex_lock(&lock);
  if (next < 0 || next >= 900)
    abort();
  int ticket = next;
  next += count;
  pthread_mutex_unlock(&lock);
  return ticket;
}

static void *work(void *arg) {
  table[draw(2)] = 1; // alarm: data-race
  return arg;
}

int main(void) {
  next = tp_any_int(0, 5);
#ifdef SHORT
  int ticket = draw(1) + 1;
#else
  int ticket = draw(2);
  *(int *)(long)(4 * tp_any_int(1024, 1 << 28)) = 0;
#endif
  pthread_t thread;
  while (tp_any_int(0, 1))
    pthread_create(&thread, 0, work, 0);
  table[ticket] = 2; // alarm: data-race
  return 0;
}
