// v6-M sets a priority by an update of a whole word, which keeps the three beside it.
// options: -- --target=thumbv6m-none-eabi -ffreestanding
#include "core.h"

static int among_equals, across_levels;

static void set_priority(int line, uint32_t priority) {
  int shift = line % 4 * 8;
  REGISTER(0xe000e400) = (REGISTER(0xe000e400) & ~(0xffu << shift)) | priority << shift;
}

void first(void) { among_equals ^= 1; }

void second(void) {
  among_equals ^= 2;
  across_levels ^= 1; // alarm: data-race
}

void urgent(void) { across_levels ^= 2; } // alarm: data-race

int main(void) {
  set_priority(0, 0xc0);
  set_priority(1, 0xc0);
  set_priority(2, 0x40);
  REGISTER(0xe000e100) = 7;
  for (;;) {}
}

VECTORS([16] = first, [17] = second, [18] = urgent);
