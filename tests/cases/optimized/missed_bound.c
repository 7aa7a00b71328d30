// A loop that ends on `!=` has no bound if it starts past its end, or steps over it.
// options: --optimized=-O1
// allow: integer-overflow
#include <threadproof.h>

int samples[3000];
volatile int port;

__attribute__((noinline)) void from(int first, int end) {
  for (int i = first; i != end; i++)
    port = samples[i]; // alarm: out-of-bounds
}

__attribute__((noinline)) void in_pairs(unsigned end) {
  for (unsigned i = 0; i != end; i += 2)
    port = samples[i]; // alarm: out-of-bounds
}

int main(void) {
  from(tp_any_int(0, 11), tp_any_int(10, 2000));
  in_pairs(tp_any_int(2, 2000));
  return 0;
}
