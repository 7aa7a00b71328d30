// On the XMEGA core SREG has another address, and a handler can preempt another with no `sei`.
// options: -- --target=avr -mmcu=atmega4809 -ffreestanding
#include <stdint.h>

#define SREG (*(volatile uint8_t *)0x3f)

static uint8_t masked, restored, between_handlers;

__attribute__((signal, used)) void __vector_6(void) {
  masked++;
  restored++;         // alarm: data-race
  between_handlers++; // alarm: data-race
}

__attribute__((signal, used)) void __vector_7(void) { between_handlers++; } // alarm: data-race

int main(void) {
  __asm volatile("sei" ::: "memory");
  for (;;) {
    uint8_t saved = SREG;
    __asm volatile("cli" ::: "memory");
    masked = 0;
    SREG = saved;
    restored = 0; // alarm: data-race
  }
}
