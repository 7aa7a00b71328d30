// Loads and stores are checked, and an exclusive store may fail.
// options: -- --target=thumbv8m.main-none-eabi -ffreestanding
#include <stdint.h>

#define INPUT (*(volatile uint32_t *)0x40000000)

static uint32_t word = 1, pair[2] = {3, 4};
static uint8_t byte = 7;

int main(void) {
  uint32_t value, failed, *nothing = 0;
  __asm volatile("ldrex %0, %1" : "=r"(value) : "Q"(word));
  __asm volatile("strex %0, %2, %1" : "=&r"(failed), "=Q"(word) : "r"(value + 1));
  value = 1 / (failed <= 1 && word >= 1 && word <= 2);
  if (INPUT)
    return 1 / (word - 1); // alarm: division-by-zero
  if (INPUT)
    return 1 / (word - 2); // alarm: division-by-zero
  __asm volatile("ldaexb %0, [%1]" : "=r"(value) : "r"(&byte) : "memory");
  value = 1 / (value == 7);
  __asm volatile("stl %1, %0" : "=Q"(word) : "r"(9) : "memory");
  __asm volatile("ldr %0, [%1, #4]" : "=r"(value) : "r"(pair));
  value = 1 / (value == 4 && word == 9);
  __asm volatile("ldr r2, =word; movs r3, #0; str r3, [r2]" : : : "r2", "r3", "memory");
  if (INPUT)
    return 1 / word; // alarm: division-by-zero
  if (INPUT)
    __asm volatile("ldrexh %0, [%1]" : "=r"(value) : "r"(&byte)); // alarm: out-of-bounds
  if (INPUT)
    __asm volatile("ldr %0, [%1, #8]" : "=r"(value) : "r"(pair)); // alarm: out-of-bounds
  if (INPUT)
    __asm volatile("str %0, [%1, #8]" : : "r"(value), "r"(nothing)); // alarm: null-dereference

  // The stack pointer leads to no variable, and may be any number.
  uint32_t *frame;
  __asm volatile("mrs %0, psp" : "=r"(frame));
  frame[6] += 2;
  if (INPUT)
    return 1 / ((uint32_t)frame - 0x20001000); // alarm: division-by-zero
  return 1 / pair[0];
}
// assumes: accesses through the stack pointer
