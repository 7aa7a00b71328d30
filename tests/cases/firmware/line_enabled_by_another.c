// A disabled line protects nothing if another handler may enable it again. Its own cannot.
// options: -- --target=thumbv7m-none-eabi -ffreestanding
#include "core.h"

static int safe, exposed;

void rearms_itself(void) {
  safe ^= 1;
  ENABLE(0);
}

void rearmed(void) { exposed ^= 1; } // alarm: data-race
void rearms_other(void) { ENABLE(1); }

int main(void) {
  REGISTER(0xe000e100) = 7;
  for (;;) {
    REGISTER(0xe000e180) = 3;
    safe = 0;
    exposed = 0; // alarm: data-race
    REGISTER(0xe000e100) = 3;
  }
}

VECTORS([16] = rearms_itself, [17] = rearmed, [18] = rearms_other);
