// The return from a handler does not restore PRIMASK, so the code that it has interrupted can find it set.
// options: -- --target=thumbv7m-none-eabi -ffreestanding
#include "core.h"

void handler(void) { ASSEMBLY("cpsid i"); }

int main(void) {
  INPUT = 1 / (1 - READ(primask));
  ENABLE(0);
  INPUT = 1 / (1 - READ(primask)); // alarm: division-by-zero
  for (;;) {}
}

VECTORS([16] = handler);
