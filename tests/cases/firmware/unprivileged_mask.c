// The processor ignores `cpsid` in unprivileged code. Choosing the other stack costs no privilege.
// options: -- --target=thumbv7m-none-eabi -ffreestanding
#include "core.h"

static unsigned early, late;

static void handler(void) {
  early++;
  late++; // may: data-race
}

VECTORS([16] = handler);

int main(void) {
  ENABLE(0);
  WRITE(control, READ(control) | 2);
  ASSEMBLY("cpsid i");
  early++;
  ASSEMBLY("cpsie i");
  WRITE(control, READ(control) | 1);
  ASSEMBLY("cpsid i");
  late++; // alarm: data-race
  ASSEMBLY("cpsie i");
}
