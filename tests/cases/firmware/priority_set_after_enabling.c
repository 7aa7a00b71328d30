// A handler runs with every priority that it has had since its line was enabled.
// options: -- --target=thumbv7m-none-eabi -ffreestanding
#include "core.h"

static int early, late;

void plain(void) {
  early ^= 1;
  late ^= 1; // alarm: data-race
}

void set_early(void) { early ^= 2; }
void set_late(void) { late ^= 2; } // alarm: data-race

int main(void) {
  PRIORITY(0) = PRIORITY(1) = 0x80;
  ENABLE(0);
  ENABLE(1);
  ENABLE(2);
  PRIORITY(2) = 0x80;
  for (;;) {}
}

VECTORS([16] = plain, [17] = set_early, [18] = set_late);
