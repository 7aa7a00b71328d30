// The optimizer splits a structure and renames a local. Findings still speak of the source's variables.
// options: --optimized=-O2
// message: race on `link.errors`
// message: race on `done`
#include <pthread.h>
#include <threadproof.h>

static struct {
  int frames, errors;
} link;
int *flag;

static void *receiver(void *unused) {
  link.errors = tp_any_int(0, 9); // alarm: data-race
  *flag = 1;                      // alarm: data-race
  return unused;
}

int main(void) {
  pthread_t thread;
  int done = 0;
  flag = &done;
  link.frames = tp_any_int(0, 9);
  pthread_create(&thread, 0, receiver, 0);
  int seen = link.frames + link.errors + done; // alarm: data-race
  pthread_join(thread, 0);
  return seen;
}
