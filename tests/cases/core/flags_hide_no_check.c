// Filling variables for hardening makes no read valid, and a stricter rule for last members is kept.
// options: -- -ftrivial-auto-var-init=zero -fstrict-flex-arrays=3
#include <stdlib.h>
#include <threadproof.h>

struct fixed { int length; char data[1]; };
struct flexible { int length; char data[]; };

int main(void) {
  int unset, index = tp_any_int(0, 7);
  void *block = calloc(1, 32);
  if (!block)
    return unset > 1; // alarm: uninitialized-read
  ((struct flexible *)block)->data[index] = 1;
  return ((struct fixed *)block)->data[index]; // alarm: out-of-bounds
}
