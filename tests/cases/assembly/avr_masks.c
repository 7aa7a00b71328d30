// SREG is saved in a scratch register and restored, also around a loop.
// options: -- --target=avr -mmcu=atmega328p -ffreestanding
#include <stdint.h>

#define PORTB (*(volatile uint8_t *)0x25)
#define IS_ENABLED (*(volatile uint8_t *)0x5f >> 7)
#define EXPECT(condition) (PORTB = 1 / (condition))

static void protected_write(uint8_t value) {
  __asm volatile("in __tmp_reg__, __SREG__ \n cli \n sts %0, %1 \n"
                 "1: lds r24, %0 \n sbrc r24, 7 \n rjmp 1b \n out __SREG__, __tmp_reg__"
                 :
                 : "n"(0x61), "r"(value)
                 : "r24", "memory");
}

__attribute__((naked)) static void return_enabled(void) { __asm volatile("reti"); }

int main(void) {
  protected_write(1);
  EXPECT(!IS_ENABLED);
  __asm volatile("bset 7 \n bclr 0");
  protected_write(1);
  EXPECT(IS_ENABLED);
  __builtin_avr_cli();
  EXPECT(!IS_ENABLED);
  return_enabled();
  EXPECT(IS_ENABLED);
  __asm volatile("sbic 3, 0 \n cli");
  EXPECT(!IS_ENABLED); // alarm: division-by-zero
  __asm volatile("cli \n pop r0 \n out 0x3f, r0");
  EXPECT(!IS_ENABLED); // alarm: division-by-zero
  return 0;
}
