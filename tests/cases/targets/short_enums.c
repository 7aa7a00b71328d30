// A short enumeration takes one byte, so a structure of two is too small for an int.
// options: -- --target=armv7r-none-eabi -ffreestanding -fshort-enums
// options: -- --target=riscv32-none-elf -ffreestanding -fshort-enums
#include <threadproof.h>

enum mode { OFF, ON, FAULT };
struct {
  enum mode wanted, actual;
} __attribute__((aligned(2))) valve;
char names[3];

int main(void) {
  valve.wanted = FAULT;
  valve.actual = (enum mode)(256 + tp_any_int(OFF, FAULT));
  names[valve.wanted] = names[valve.actual];
  __builtin_memset(&valve, 0, tp_any_int(2, 4)); // alarm: out-of-bounds
  return 0;
}
