// BASEPRI_MAX with a value under 0x20 clears BASEPRI on a chip with three bits of priority.
// options: -- --target=thumbv7m-none-eabi -ffreestanding
#include "core.h"

static int raised, cleared;

void handler(void) {
  raised ^= 1;
  cleared ^= 1; // alarm: data-race
}

int main(void) {
  PRIORITY(0) = 0xc0;
  ENABLE(0);
  for (;;) {
    WRITE(basepri, 0x80);
    WRITE(basepri_max, 0x20);
    raised = 0;
    WRITE(basepri_max, 0x10);
    cleared = 0; // alarm: data-race
  }
}

VECTORS([16] = handler);
