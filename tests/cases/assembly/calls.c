// A template may call the functions that it names or is given, and a naked function returns.
// options: -- --target=thumbv7m-none-eabi -ffreestanding
#include <stdint.h>

#define INPUT (*(volatile int *)0x40000000)

static int table[4], divisor = 1;

__attribute__((used)) static void report_fault(uint32_t *frame, int code) {
  table[0] = frame[6];
  table[code] = 1; // alarm: out-of-bounds
}

void from_literal(int code) { table[code] = 1; }  // alarm: out-of-bounds
void from_word(int code) { table[code] = 1; }     // alarm: out-of-bounds
void from_operand(int code) { table[code] = 1; }  // alarm: out-of-bounds
void from_two_steps(int code) { table[code] = 1; } // alarm: out-of-bounds
void never_named(int code) { table[code] = 1; }
void clear(void) { divisor = 0; }

__attribute__((naked)) static void fault(void) {
  __asm volatile("tst lr, #4; ite eq; mrseq r0, msp; mrsne r0, psp; ldr r1, [r0, #24]; b report_fault");
}

__attribute__((naked)) static int add_one(int value) { __asm volatile("adds r0, #1; bx lr"); }

__attribute__((naked)) static void hang(void) { __asm volatile("stay: b stay"); }

int main(void) {
  fault();
  __asm volatile("ldr r2, =from_literal; blx r2 @ never_named" : : : "r2");
  __asm volatile("ldr r2, 1f; blx r2; b 2f; .align 2; 1: .word from_word; 2:" : : : "r2");
  __asm volatile("bl %0" : : "i"(from_operand));
  __asm volatile("ldr r2, =from_two_steps" : : : "r2");
  table[add_one(2)] = 0;
  if (INPUT)
    table[add_one(3)] = 0; // alarm: out-of-bounds
  if (INPUT) {
    hang();
    table[divisor + 4] = 0;
  }
  __asm volatile("bl clear");
  return 1 / divisor; // alarm: division-by-zero
}
