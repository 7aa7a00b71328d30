// Plain char is unsigned on these targets, so it is no negative index, but it exceeds 127.
// options: -- --target=thumbv7m-none-eabi -ffreestanding
// options: -- --target=powerpc-none-eabi -ffreestanding
// options: -- --target=riscv32-none-elf -ffreestanding
// options: -- --target=riscv64-none-elf -ffreestanding
// options: -- --target=msp430 -ffreestanding -funsigned-char
#include <threadproof.h>

char wide[256], narrow[128];

int main(void) {
  char received = (char)tp_any_int(-128, 127);
  wide[+received] = 1;
  if (received <= 127 || tp_any_int(0, 1))
    narrow[+received] = 1; // alarm: out-of-bounds
  return 0;
}
