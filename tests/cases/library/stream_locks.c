// An `_unlocked` call needs the stream's lock, which the other calls take by themselves.
#include <pthread.h>
#include <stdio.h>

static FILE *guarded, *bare;

static void *report(void *unused) {
  flockfile(guarded);
  putc_unlocked('.', guarded);
  fputs("line", guarded);
  funlockfile(guarded);
  putc_unlocked('.', bare); // alarm: data-race
  puts("done");
  return 0;
}

int main(void) {
  pthread_t thread;
  guarded = fopen("guarded", "w");
  bare = fopen("bare", "w");
  if (!guarded || !bare)
    return 1;
  pthread_create(&thread, 0, report, 0);
  fputs("line", guarded);
  fputs("line", bare); // may: data-race
  puts("done");
  pthread_join(thread, 0);
  fclose(guarded);
  funlockfile(bare); // alarm: lock-misuse
  return 0;
}
