// A line that is enabled under PRIMASK lets its handler start only at the unmasking.
// options: -- --target=thumbv7m-none-eabi -ffreestanding
#include "core.h"

static volatile uint32_t before, after;
uint32_t result;

void handler(void) {
  result = 100 / before;
  result = 100 / after; // alarm: division-by-zero
}

int main(void) {
  ASSEMBLY("cpsid i");
  ENABLE(0);
  before = 1;
  ASSEMBLY("cpsie i");
  after = 1;
  for (;;) {}
}

VECTORS([16] = handler);
