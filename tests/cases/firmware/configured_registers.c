// The configuration ties a handler to two enable bits of a register that reads back.
// options: --config registers.toml -- --target=thumbv7m-none-eabi -ffreestanding
// assumes: `serial` runs only while one of the bits
#include "core.h"

#define CONTROL REGISTER(0x4000440c)
#define DIVISOR REGISTER(0x40004410)

static uint32_t rate, under_both, under_one;

void serial(void) {
  under_both = 100 / rate;
  under_one = 1; // alarm: data-race
}

int main(void) {
  ENABLE(0);
  CONTROL |= 1;
  if (INPUT)
    return 100 / DIVISOR; // alarm: division-by-zero
  DIVISOR = 4;
  rate = 100 / DIVISOR;
  for (;;) {
    CONTROL |= 0xa0;
    CONTROL &= ~0x20u;
    under_one = 0; // alarm: data-race
    CONTROL &= ~0xa0u;
    CONTROL |= 2;
    under_both = 0;
  }
}

VECTORS([16] = serial);
