// A loop that is solved from its last invariant still runs at least once.
// options: --precision fast
#include <threadproof.h>

struct sample { int value; };
unsigned history[64], total;

static void convert(struct sample *sample, unsigned tries) {
  while (tries-- > 0) {
    for (unsigned at = 0; at < 64; at++)
      for (unsigned back = 0; back < at; back++)
        history[at] += history[back] + total++;
    sample->value = tp_any_int(1, 9);
  }
}

static int measure(unsigned tries) {
  struct sample sample;
  convert(&sample, tries);
  return sample.value;
}

int main(void) {
  struct sample last;
  int sum = measure(200) + measure(201) + measure(202) + measure(203) + measure(204) + measure(205);
  convert(&last, tp_any_int(0, 200));
  return sum > last.value; // alarm: uninitialized-read
}
