// An NMI handler that restores PRIMASK, and a fault handler that never returns, leave masked sections whole.
// options: -- --target=thumbv7m-none-eabi -ffreestanding
#include "core.h"

static int count;

void NMI_Handler(void) {
  uint32_t saved = READ(primask);
  ASSEMBLY("cpsid i");
  WRITE(primask, saved);
  saved = READ(primask);
  ASSEMBLY("cpsid i");
  if (!saved)
    ASSEMBLY("cpsie i");
}

void HardFault_Handler(void) {
  ASSEMBLY("cpsie i");
  for (;;) {}
}

void handler(void) {
  ASSEMBLY("cpsid i");
  count ^= 1;
  ASSEMBLY("cpsie i");
}

int main(void) {
  ENABLE(0);
  for (;;) {
    ASSEMBLY("cpsid i");
    count = 0;
    ASSEMBLY("cpsie i");
    INPUT = 1 / (1 - READ(primask));
  }
}

VECTORS(NMI_Handler, HardFault_Handler, [16] = handler);
