// Relations keep the two ranges of a copy apart.
#include <string.h>
#include <threadproof.h>

static char samples[64];

int main(void) {
  int count = tp_any_int(1, 32), at = tp_any_int(0, 50);
  memcpy(samples + count, samples, count);
  memcpy(samples + at, samples + at + 4, 4);
  memcpy(samples + count - 1, samples, count); // alarm: overlapping-copy
  return 0;
}
