// PRIMASK and FAULTMASK are two masks, and one of unknown value protects nothing.
// options: -- --target=thumbv7m-none-eabi -ffreestanding
#include "core.h"

static int under_one, under_unknown;

void handler(void) {
  under_one ^= 1;
  under_unknown ^= 1; // alarm: data-race
}

int main(void) {
  ENABLE(0);
  for (;;) {
    ASSEMBLY("cpsid f");
    ASSEMBLY("cpsid i");
    ASSEMBLY("cpsie i");
    under_one = 0;
    ASSEMBLY("cpsie f");
    WRITE(primask, INPUT);
    under_unknown = 0; // alarm: data-race
    ASSEMBLY("cpsie i");
  }
}

VECTORS([16] = handler);
