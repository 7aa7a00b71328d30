// A new priority counts at once, so a handler that lowers its own can be preempted for the rest of that run.
// options: -- --target=thumbv7m-none-eabi -ffreestanding
#include "core.h"

static int while_lowered, while_raised;

void lowers(void) {
  PRIORITY(0) = 0xc0;
  while_lowered ^= 1; // alarm: data-race
  PRIORITY(0) = 0x40;
}

void raises(void) {
  PRIORITY(1) = 0x20;
  while_raised ^= 1;
  PRIORITY(1) = 0x40;
}

void other(void) {
  ASSEMBLY("cpsid i");
  while_lowered = 0; // alarm: data-race
  while_raised = 0;
  ASSEMBLY("cpsie i");
}

int main(void) {
  PRIORITY(0) = PRIORITY(1) = 0x40;
  PRIORITY(2) = 0x80;
  REGISTER(0xe000e100) = 7;
  for (;;) {}
}

VECTORS([16] = lowers, raises, other);
