// A device writes the buffer that it is given and those that a descriptor names, but not their neighbours.
// options: -- --target=thumbv7m-none-eabi -ffreestanding
// assumes: a device that gets the address of `middle.buffer` may write it
#include "core.h"

static struct { uint8_t count; uint8_t buffer[4]; uint8_t after; } middle;
static struct { uint8_t buffer[16]; uint8_t after; } leading;
static struct { uint16_t first, second; } samples;
static uint8_t chained[4], later[4];
static struct { uint8_t *next, *last; } descriptor;
static const uint8_t table[1];

int main(void) {
  int sum = table[middle.buffer[0]];
  REGISTER(0x40020014) = (uint32_t)&middle.buffer[1];
  REGISTER(0x40020028) = (uint32_t)leading.buffer;
  REGISTER(0x4002003c) = (uint32_t)&samples;
  descriptor.next = chained;
  REGISTER(0x40020050) = (uint32_t)&descriptor;
  descriptor.last = later;
  sum += table[middle.count] + table[middle.after] + table[leading.after];
  sum += table[middle.buffer[3]];   // alarm: out-of-bounds
  sum += table[leading.buffer[15]]; // alarm: out-of-bounds
  sum += table[samples.second];     // alarm: out-of-bounds
  sum += table[chained[2]];         // alarm: out-of-bounds
  return sum + table[later[2]];     // alarm: out-of-bounds
}
