// A RISC-V handler runs from the setting of `mstatus.MIE`, and not while it is clear.
// options: -- --target=riscv32-none-elf -march=rv32imac -ffreestanding
static unsigned divisor, masked, restored;

__attribute__((interrupt, used)) void trap(void) {
  masked += 100 / divisor;
  restored++; // alarm: data-race
}

int main(void) {
  divisor = 3;
  __asm volatile("csrsi mstatus, 8" ::: "memory");
  for (;;) {
    unsigned saved;
    __asm volatile("csrrci %0, mstatus, 8" : "=r"(saved)::"memory");
    masked = 0;
    __asm volatile("csrw mstatus, %0" ::"r"(saved) : "memory");
    restored = 0; // alarm: data-race
  }
}
