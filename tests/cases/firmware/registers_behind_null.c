// A handler may start before its driver has the address of its registers. That is one finding, not one for each register.
// options: -- --target=thumbv7m-none-eabi -ffreestanding
// allow: data-race
#include <stdint.h>

static struct timer {
  volatile uint32_t control, status, count;
} *first, *second;

void TIM1_IRQHandler(void) {
  if (first->status) // alarm: null-dereference
    first->count = 1;
  first->control = 0;
  second->count = 0; // alarm: null-dereference
}

int main(void) {
  *(volatile uint32_t *)0xe000e100 = 1;
  first = (struct timer *)0x40001000;
  second = (struct timer *)0x40002000;
  for (;;) {}
}
