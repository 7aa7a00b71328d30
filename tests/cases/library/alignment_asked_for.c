// A block has the alignment that was asked for, and no more.
#include <stdlib.h>

struct line { _Alignas(64) int value; };

int main(void) {
  struct line *enough = aligned_alloc(128, 128), *short_of_it = aligned_alloc(32, 64);
  if (!enough || !short_of_it)
    return 1;
  enough[1].value = 1;
  short_of_it->value = 2; // alarm: misaligned-access
  free(enough);
  return 0;
}
