// A function with libopencm3's name is no second handler of an exception that has one.
// options: -- --target=thumbv7m-none-eabi -ffreestanding
#include "core.h"

static unsigned ticks;

void sys_tick_handler(void) { ticks++; }
void SysTick_Handler(void) { sys_tick_handler(); }

int main(void) {
  REGISTER(0xe000e010) = 7;
  for (;;) {}
}
