// Without a vector table, libopencm3's names tell the handlers.
// options: -- --target=thumbv7m-none-eabi -ffreestanding
#include "core.h"

static uint8_t bytes[8];
static unsigned count;
static volatile uint64_t ticks;
static int own;

void usart1_isr(void) { bytes[count++ & 15] = 1; } // alarm: out-of-bounds
void sys_tick_handler(void) { ticks++; }           // alarm: data-race

// Neither of these is a handler, so they do not race with `main`.
void prepare_isr(void) { own++; }
void count_isr(int by) { own += by; }

int main(void) {
  ENABLE(37);
  REGISTER(0xe000e010) = 7;
  prepare_isr();
  for (;;) INPUT = ticks >> 10; // alarm: data-race
}
