// A finding stands in the function that the source has it in, with the calls that were inlined.
// options: --optimized=-O2
// message: -> per_sample (inlined.c:12)
// message: 3 of 3 reached
// message: the verdict is about the optimized IR
#include <threadproof.h>

int mean;

int per_sample(int sum, int count) {
  // Its only caller has a copy of it.
  return sum / count; // alarm: division-by-zero
}

void update(int count) { mean = per_sample(1000, count); }

int main(void) {
  update(tp_any_int(0, 8));
  return 0;
}
