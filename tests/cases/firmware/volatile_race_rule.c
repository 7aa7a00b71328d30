// A word that is no data race on one core is one on several, and `volatile-race` shows it.
// options: --enable volatile-race -- --target=thumbv7m-none-eabi -ffreestanding
// allow: volatile-race
// message: threads may race on `ticks` (volatile word)
// message: threads may race on `packed.word` (unsynchronized read)
// assumes: an aligned volatile word is read or written in one instruction
#include "core.h"

static volatile uint32_t ticks;
static volatile struct __attribute__((packed)) { uint8_t tag; uint32_t word; } packed;
uint32_t seen;

void handler(void) {
  ticks++;
  packed.word = INPUT; // alarm: data-race
}

int main(void) {
  ENABLE(0);
  for (;;)
    seen = ticks + packed.word; // alarm: data-race
}

VECTORS([16] = handler);
