// A write through an unknown pointer names no object, so no kept call outlasts it.
// options: --minimize=reuse
// allow: data-race, invalid-pointer, misaligned-access, null-dereference, integer-overflow
#include <pthread.h>
#include <stdint.h>

static int divisor = 1;
static uintptr_t scrambled;
static int stage;

static int share(void) { return 100 / divisor; } // alarm: division-by-zero

static void *reader(void *unused) { return (void *)(long)share(); }

static void *writer(void *unused) {
  divisor = 2;
  if (stage == 1)
    *(int *)__builtin_bswap64(scrambled) = 0;
  return 0;
}

static void *starter(void *unused) {
  stage = 1;
  return 0;
}

int main(void) {
  pthread_t threads[3];
  scrambled = __builtin_bswap64((uintptr_t)&divisor);
  pthread_create(&threads[0], 0, reader, 0);
  pthread_create(&threads[1], 0, writer, 0);
  pthread_create(&threads[2], 0, starter, 0);
  pthread_exit(0);
}
