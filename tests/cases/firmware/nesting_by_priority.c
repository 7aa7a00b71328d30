// Only a smaller priority byte preempts, so handlers of one priority share data freely.
// options: -- --target=thumbv7m-none-eabi -ffreestanding
#include "core.h"

static int among_equals, across_levels;

void first(void) { among_equals ^= 1; }

void second(void) {
  among_equals ^= 2;
  across_levels ^= 1; // alarm: data-race
}

void urgent(void) { across_levels ^= 2; } // alarm: data-race

int main(void) {
  PRIORITY(0) = PRIORITY(1) = 0x80;
  PRIORITY(40) = 0x40;
  ENABLE(0);
  ENABLE(1);
  ENABLE(40);
  for (;;) {}
}

VECTORS([16] = first, [17] = second, [56] = urgent);
