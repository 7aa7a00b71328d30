// An AVR `interrupt` function starts unmasked and a `signal` one does not. Neither runs before `sei`.
// options: -- --target=avr -mmcu=atmega328p -ffreestanding
#include <stdint.h>

static uint8_t divisor, among_signals, nested;

__attribute__((signal, used)) void __vector_1(void) { among_signals ^= 100 / divisor; }
__attribute__((signal, used)) void __vector_2(void) { among_signals ^= 1; }
__attribute__((interrupt, used)) void __vector_3(void) { nested ^= 1; } // alarm: data-race

int main(void) {
  divisor = 3;
  *(volatile uint8_t *)0x5f |= 0x80;
  for (;;) {}
}
