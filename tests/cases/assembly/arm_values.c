// Values are followed through operands and scratch registers, whatever the spelling.
// options: -- --target=thumbv7em-none-eabi -ffreestanding
#include <stdint.h>

#define INPUT (*(volatile int32_t *)0x40000000)

static uint8_t table[256], places[33];

int main(void) {
  uint32_t a, b;
  __asm("MOV r3, #0x50 @ a comment; udf\n\tadds.w %0, r3, %1, lsl #2 /* another */" : "=r"(a) : "r"(4) : "r3");
  b = 1 / (a == 0x60);
  __asm("" : "=r"(b) : "0"(a));
  __asm volatile("" : "+r"(b) : : "memory");
  __asm volatile("" : "+rm"(b) : : "memory");
  a = 1 / (b == 0x60);

  __asm("usat %0, %1, %2" : "=r"(a) : "I"(8), "r"(INPUT));
  table[a] = 1;
  __asm("usat %0, %1, %2" : "=r"(a) : "I"(9), "r"(INPUT));
  table[a] = 1; // alarm: out-of-bounds
  __asm("ssat %0, #8, %1" : "=r"(a) : "r"(INPUT));
  table[(int32_t)a + 128] = 1;
  __asm("ssat %0, #8, %1" : "=r"(a) : "r"(INPUT));
  table[(int32_t)a + 127] = 1; // alarm: out-of-bounds
  __asm("clz %0, %1" : "=r"(a) : "r"(INPUT));
  places[a] = 1;
  __asm("clz %0, %1" : "=r"(a) : "r"(INPUT));
  b = 1 / (a != 32); // alarm: division-by-zero
  __asm("rev %0, %1" : "=r"(a) : "r"(0x11223344));
  __asm("rbit %0, %1" : "=r"(b) : "r"(1));
  a = 1 / (a == 0x44332211 && b == 0x80000000);
  __asm("ubfx %0, %1, #4, #8" : "=r"(a) : "r"(INPUT));
  table[a] = 1;

  // Only the second move is conditional, and either may give the result.
  __asm("movs %0, #1; cmp %1, #0; it eq; moveq %0, #0" : "=&r"(a) : "r"(INPUT) : "cc");
  b = 1 / a; // alarm: division-by-zero
  a = 5;
  __asm volatile("1: subs %0, #1; bne 1b" : "+r"(a) : : "cc", "memory");
  b = 1 / a; // alarm: division-by-zero
  __asm("sadd8 %0, %1, %1" : "=r"(a) : "r"(INPUT));
  return table[a]; // alarm: out-of-bounds
}
