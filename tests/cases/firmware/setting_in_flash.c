// Flash may be rewritten, so a volatile read of a constant gives any value. A plain read gives its initializer.
// options: -- --target=thumbv7m-none-eabi -ffreestanding
#include "core.h"

struct limits { uint32_t low, high; };

__attribute__((section(".config"))) const volatile uint32_t divisor = 1;
static const volatile struct limits limits = {1, 2};
static const volatile uint8_t gains[2] = {1, 2};
static const uint8_t steps[2] = {1, 2};

int main(void) {
  INPUT = 100 / divisor;          // alarm: division-by-zero
  INPUT = 100 / gains[INPUT & 1]; // alarm: division-by-zero
  if (gains[0]) INPUT = 100 / gains[0]; // alarm: division-by-zero
  struct limits copy = limits;
  INPUT = 100 / copy.high; // alarm: division-by-zero

  uint32_t once = divisor;
  if (once) INPUT = 100 / once;
  INPUT = 100 / steps[INPUT & 1];
  const volatile char *text = "ab";
  INPUT = 100 / text[1];
}
