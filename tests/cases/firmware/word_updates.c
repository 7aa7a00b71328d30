// An update of a volatile word is followed through calls and temporaries. Masked updates lose nothing.
// options: -- --target=thumbv7m-none-eabi -ffreestanding
// message: threads may race on `through_calls` (lost update)
#include "core.h"

static volatile uint32_t through_calls, through_memory, read_early, masked, stored, reset_late;
uint32_t seen;

void handler(void) {
  through_calls = 0;  // alarm: data-race
  through_memory = 0; // alarm: data-race
  read_early = 0;     // alarm: data-race
  masked |= 1;
  stored = 1;
  reset_late++; // alarm: data-race
}

static uint32_t get(void) { return through_calls; }         // alarm: data-race
static void set(uint32_t value) { through_calls = value; } // alarm: data-race

int main(void) {
  ENABLE(0);
  for (;;) {
    set(get() + 1);
    uint32_t copies[2] = {through_memory}; // alarm: data-race
    through_memory = copies[0] | 1;        // alarm: data-race
    uint32_t early = read_early;           // alarm: data-race
    seen = reset_late;                     // alarm: data-race
    ASSEMBLY("cpsid i");
    read_early = early + 1;
    masked &= ~1u;
    reset_late = 0;
    ASSEMBLY("cpsie i");
    seen = masked;
    if (stored)
      stored = 0;
  }
}

VECTORS([16] = handler);
