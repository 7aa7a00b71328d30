// SHCSR can set SVCall pending, which starts its handler with no `svc`. Enabling the faults there does not.
// options: -- --target=thumbv7m-none-eabi -ffreestanding
#include "core.h"

static int before, after;

void SVC_Handler(void) {
  before = 0;
  after = 0; // alarm: data-race
}

int main(void) {
  REGISTER(0xe000ed24) = 7u << 16;
  before++;
  REGISTER(0xe000ed24) = 1u << 15;
  after++; // alarm: data-race
  for (;;) {}
}

VECTORS([11] = SVC_Handler);
