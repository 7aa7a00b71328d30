// One `memset` of a structure does not merge the races on its members.
// options: -- --target=thumbv7m-none-eabi -ffreestanding
// message: threads may race on `state.flags` (lost update)
// message: threads may race on `state.position` (torn read)
// message: threads may race on `state.mode` (conflicting writes)
// message: 3 warnings
#include "core.h"

static struct { volatile uint8_t flags; uint8_t mode; int64_t position; int unshared; } state;
int64_t seen;

void handler(void) {
  state.flags |= 1;       // alarm: data-race
  state.mode = 2;         // alarm: data-race
  state.position = INPUT; // alarm: data-race
}

int main(void) {
  ENABLE(0);
  for (;;) {
    __builtin_memset(&state, 0, sizeof state); // alarm: data-race
    state.flags &= ~1;                         // alarm: data-race
    seen = state.position;                     // alarm: data-race
    state.unshared = 1;
  }
}

VECTORS([16] = handler);
