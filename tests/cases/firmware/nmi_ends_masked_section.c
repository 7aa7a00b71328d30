// The return from NMI does not restore PRIMASK, so its `cpsie i` ends the masked section that it has interrupted.
// options: -- --target=thumbv7m-none-eabi -ffreestanding
#include "core.h"

static int count;

void NMI_Handler(void) {
  ASSEMBLY("cpsid i");
  ASSEMBLY("cpsie i");
}

void handler(void) { count ^= 1; } // alarm: data-race

int main(void) {
  ENABLE(0);
  for (;;) {
    ASSEMBLY("cpsid i");
    count = 0; // alarm: data-race
    ASSEMBLY("cpsie i");
  }
}

VECTORS(NMI_Handler, [16] = handler);
