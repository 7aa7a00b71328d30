// Plain memory at a fixed address holds anything, but null plus an offset is no such memory.
// options: -- --target=thumbv7m-none-eabi -ffreestanding
#include "core.h"

struct settings { uint32_t magic, divisor; };

int main(void) {
  struct settings copy = *(const struct settings *)0x0800fc00;
  if (INPUT)
    return ((struct settings *)0)->divisor; // alarm: invalid-pointer
  return 100 / copy.divisor;                // alarm: division-by-zero
}
