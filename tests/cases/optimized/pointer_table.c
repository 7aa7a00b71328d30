// A switch among strings becomes a table of relative pointers.
// options: --optimized='-O2 -fPIC'
#include <threadproof.h>

__attribute__((noinline)) const char *name_of(int state) {
  switch (state) {
  case 0: return "idle";
  case 1: return "armed";
  case 2: return "firing";
  case 3: return "spent";
  default: return "unknown";
  }
}

int main(void) {
  int fits = name_of(tp_any_int(0, 9))[4];
  return fits + name_of(tp_any_int(0, 9))[5]; // alarm: out-of-bounds
}
