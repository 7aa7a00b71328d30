// A RISC-V trap handler need not have the `interrupt` attribute.
// options: -- --target=riscv32-unknown-elf -ffreestanding
// incomplete: though `main` may make it the trap vector
static int traps;

static void on_trap(void) { traps = 1; }

int main(void) {
  __asm volatile("csrw mtvec, %0" : : "r"(on_trap));
  return traps;
}
