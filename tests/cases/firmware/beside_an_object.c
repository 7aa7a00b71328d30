// A microcontroller goes on after an access beside an object, so the errors of later iterations are reported too.
// options: -- --target=thumbv7m-none-eabi -ffreestanding
#include "core.h"

static uint16_t registers[4];
static int one = 1, *table[2] = {&one, &one};

static void unpack(uint16_t *words, unsigned count) {
  for (unsigned index = 0; index < count; index++) {
    if (index % 2)
      words[index / 2] |= INPUT & 0xff; // alarm: out-of-bounds
    else
      words[index / 2] = INPUT & 0xff00; // alarm: out-of-bounds
  }
}

static int *pick(int **pointers, unsigned index) {
  return pointers[index]; // alarm: out-of-bounds
}

int main(void) {
  unpack(registers, INPUT % 12);
  if (INPUT & 1)
    *pick(table, 2) = 0;
  return 100 / one;
}
