// Bytes of a pointer that an overrun sends to a device are data. The halves of an address are that address.
// options: -- --target=thumbv7m-none-eabi -ffreestanding
#include "core.h"

static int divisor = 1, in_halves = 1, through_integer = 1;
static struct { uint8_t bytes[4]; int *behind; } handle = {.behind = &divisor};
static uint32_t saved = (uint32_t)&through_integer;

static void send(uint8_t byte) { REGISTER(0x40004404) = byte; }

int main(void) {
  const uint8_t *bytes = (const uint8_t *)&handle;
  REGISTER(0x40004404) = bytes[INPUT % 8] & 0xff;
  send(bytes[INPUT % 8]);
  REGISTER(0x40020014) = (uint32_t)&in_halves & 0xffff;
  REGISTER(0x40020028) = saved;
  int sum = 100 / divisor;
  sum += 100 / in_halves;             // alarm: division-by-zero
  return sum + 100 / through_integer; // alarm: division-by-zero
}
