// A word's new value may depend on its old one through a table or a branch. Wide accesses to a device tear.
// options: -- --target=thumbv7m-none-eabi -ffreestanding
#include "core.h"

#define UPTIME (*(volatile uint64_t *)0x40024000)
#define GUARDED_UPTIME (*(volatile uint64_t *)0x40024008)
#define SECONDS (*(volatile uint32_t *)0x40024010)

enum { IDLE, RUNNING, FAULT };
static const uint8_t next[4] = {1, 2, 3, 0};
static volatile uint8_t phase, state, mode, level, request;

static uint8_t step(uint8_t old) {
  switch (old) {
  case IDLE: return RUNNING;
  case RUNNING: return IDLE;
  default: return FAULT;
  }
}

void handler(void) {
  phase = 0;     // alarm: data-race
  state = FAULT; // alarm: data-race
  mode = level = request = 1;
  UPTIME = INPUT; // alarm: data-race
  GUARDED_UPTIME = SECONDS = INPUT;
}
VECTORS([16] = handler);

int main(void) {
  ENABLE(0);
  for (;;) {
    phase = next[phase & 3]; // alarm: data-race
    state = step(state);     // alarm: data-race
    level = next[mode & 3];
    if (request)
      request = 0;
    INPUT = UPTIME >> 10; // alarm: data-race
    INPUT = SECONDS;
    ASSEMBLY("cpsid i");
    INPUT = GUARDED_UPTIME >> 10;
    ASSEMBLY("cpsie i");
  }
}
