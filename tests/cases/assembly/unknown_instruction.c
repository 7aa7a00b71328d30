// What is not understood may write what it is given, what it names, and escaped memory if it says so.
// options: -- --target=thumbv7m-none-eabi -ffreestanding
// assumes: assembly that is not understood
#define INPUT (*(volatile int *)0x40000000)

int given = 1, named = 1, walked[4] = {1, 1, 1, 1}, untouched = 1;

int main(void) {
  int result, *next = walked;
  __asm volatile("stmia %0, {r1}" : : "r"(&given));
  __asm volatile("ldr r0, =named; stmia r0, {r1}" : : : "r0");
  __asm volatile("movs r1, #0; 1: str r1, [%0], #4; cmp %0, %1; bne 1b" : "+r"(next) : "r"(walked + 4) : "r1", "cc");
  // The unknown instruction may jump over the move.
  __asm volatile("movs %0, #0; tbb [pc, r0]; movs %0, #1" : "=r"(result));
  switch (INPUT) {
  case 0:
    return 1 / given; // alarm: division-by-zero
  case 1:
    return 1 / named; // alarm: division-by-zero
  case 2:
    return 1 / walked[3]; // alarm: division-by-zero
  case 3:
    return 1 / result; // alarm: division-by-zero
  }
  return 1 / untouched;
}
