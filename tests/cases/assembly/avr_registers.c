// Loops and arithmetic on registers write no memory, and `ld` and `st` are checked.
// options: -- --target=avr -mmcu=atmega328p -ffreestanding
#include <stdint.h>

#define PINB (*(volatile uint8_t *)0x23)

static uint8_t bytes[2] = {1, 1}, table[16];
uint8_t flag = 1, *volatile escaped;

int main(void) {
  uint16_t count = 1000;
  uint8_t value = PINB;
  escaped = bytes;
  __asm volatile("1: sbiw %0, 1 \n brne 1b" : "=w"(count) : "0"(count) : "memory");
  __asm volatile("L%=: dec %0 \n brne L%= \n rjmp . \n .rept 4 \n nop \n .endr \n wdr" : "+r"(value) : : "memory");
  __asm volatile("sbi %0, 3 \n cbi %0, 3 \n sbic %0, 1 \n sleep" : : "I"(5) : "memory");
  __asm volatile("in %0, %1 \n swap %0 \n andi %0, (1 << 4) - 1" : "=d"(value) : "I"(3));
  table[value] = 1 / bytes[1];
  __asm volatile("ldi %0, 15 \n sbrc %1, 0 \n ldi %0, 16" : "=&d"(value) : "r"(PINB));
  table[value] = 0; // alarm: out-of-bounds
  if (PINB)
    __asm volatile("ldd %0, %a1+2" : "=r"(value) : "b"(bytes)); // alarm: out-of-bounds
  __asm volatile("st %a0+, __zero_reg__ \n sts flag, r1" : : "e"(bytes));
  if (PINB)
    return 1 / bytes[0]; // alarm: division-by-zero
  if (PINB)
    return 1 / flag; // alarm: division-by-zero
  return 1 / bytes[1];
}
