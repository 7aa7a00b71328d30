// Offsets order two addresses only inside one concrete object.
#include <assert.h>
#include <stdint.h>
#include <stdlib.h>
#include <threadproof.h>

static void blocks_of_one_site(void) {
  char *first = 0, *second = 0, *last = 0;
  while (tp_any_int(0, 1))
    first = second, second = last, last = malloc(4);
  if (first && second)
    assert(!((uintptr_t)first < (uintptr_t)second)); // alarm: assertion
}

int main(int argc, char **argv) {
  blocks_of_one_site();
  char buffer[8];
  uintptr_t start = (uintptr_t)buffer;
  assert(start < start + sizeof buffer);
  assert(start - ((uintptr_t)1 << 50) < start); // alarm: assertion
  assert((uintptr_t)argv % sizeof *argv == 0);
  assert((uintptr_t)argv % 16 == 0); // alarm: assertion
  if (argc > 1)
    assert((uintptr_t)argv[0] >= (uintptr_t)argv[1]); // alarm: assertion
  return 0;
}
