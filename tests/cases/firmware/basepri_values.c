// BASEPRI is saved and restored, BASEPRI_MAX only raises it, and a value under 0x20 may mask nothing.
// options: -- --target=thumbv7m-none-eabi -ffreestanding
#include "core.h"

static int nested, kept, too_small, restored;

void handler(void) {
  nested ^= 1;
  kept ^= 1;
  too_small ^= 1; // alarm: data-race
  restored ^= 1;  // alarm: data-race
}

static void inner(void) {
  uint32_t saved = READ(basepri);
  WRITE(basepri, 0x20);
  WRITE(basepri, saved);
}

int main(void) {
  PRIORITY(0) = 0x80;
  ENABLE(0);
  for (;;) {
    uint32_t saved = READ(basepri);
    WRITE(basepri_max, 0x80);
    inner();
    nested = 0;
    WRITE(basepri_max, 0xc0);
    kept = 0;
    WRITE(basepri, saved);
    restored = 0; // alarm: data-race
    WRITE(basepri, 0x10);
    too_small = 0; // alarm: data-race
    WRITE(basepri, 0);
  }
}

VECTORS([16] = handler);
