// `div` and its kin yield the quotient and the remainder, however the target returns them.
// options: -- -ffreestanding
// options: -- -ffreestanding --target=thumbv7m-none-eabi
#include <threadproof.h>

typedef struct { int quot, rem; } div_t;
typedef struct { long quot, rem; } ldiv_t;
div_t div(int, int);
ldiv_t ldiv(long, long);

static char digits[10];

int main(void) {
  div_t small = div(tp_any_int(0, 99), 10);
  ldiv_t large = ldiv(tp_any_int(0, 100), 10);
  digits[small.quot] = digits[small.rem] = digits[large.rem] = 1;
  digits[large.quot] = 1; // alarm: out-of-bounds
  return digits[div(tp_any_int(-1, 5), 10).rem]; // alarm: out-of-bounds
}
