// A pointer that steps through flash or a device's memory stays there. One with an unknown index may be anywhere.
// options: -- --target=thumbv7m-none-eabi -ffreestanding
// assumes: stays in its region of memory
#include "core.h"

static int divisor = 4, *escaped = &divisor;

int main(void) {
  uint32_t sum = 0, count = INPUT;
  volatile uint32_t *packet = (volatile uint32_t *)0x40006000;
  for (const uint32_t *word = (const uint32_t *)0x08004000; count != 0; count--)
    *packet++ = sum += *word++;
  for (const uint32_t *last = (const uint32_t *)0x0800fffc; *last == 0xffffffff; last--) {}
  sum /= *escaped;
  return sum + ((const uint8_t *)0x08000000)[INPUT]; // alarm: invalid-pointer
}
