// options: -- --target=thumbv6m-none-eabi -ffreestanding
#include "core.h"

struct __attribute__((packed)) record { uint8_t kind; uint32_t value; };

VECTORS();

int main(void) {
  unsigned channel = INPUT & 3;
  REGISTER(0x40001000 + 4 * channel) = *(volatile uint8_t *)(0x40001000 + channel);
  INPUT = ((const struct record *)0x0800f000)[channel].value;
  REGISTER(0x40001000 + channel) = 1;   // alarm: misaligned-access
  return *(const uint32_t *)0x0800f002; // alarm: misaligned-access
}
