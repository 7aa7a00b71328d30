// Nothing keeps the compiler from moving the update out of this section.
// options: -- --target=thumbv7m-none-eabi -ffreestanding
// assumes: has no "memory" clobber
#include "core.h"

static unsigned count;

static void handler(void) { count++; }

VECTORS([16] = handler);

int main(void) {
  ENABLE(0);
  __asm volatile("cpsid i");
  count++;
  __asm volatile("cpsie i");
}
