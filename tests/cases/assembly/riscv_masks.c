// `mstatus` is known by its name or its number, and other registers do not touch it.
// options: -- --target=riscv32-unknown-elf -ffreestanding
// options: -- --target=riscv64-unknown-elf -ffreestanding
#define OUTPUT (*(volatile int *)0x40000000)
#define EXPECT(condition) (OUTPUT = 1 / (condition))
#define IS_ENABLED                                                                                                     \
  ({                                                                                                                   \
    unsigned long status;                                                                                              \
    __asm volatile("csrr %0, mstatus" : "=r"(status));                                                                 \
    (status & 8) != 0;                                                                                                 \
  })

static int words[2] = {0, -3};

int main(void) {
  unsigned long saved;
  long word;
  __asm volatile("csrsi mstatus, 8; fence rw, rw # a comment" : : : "memory");
  __asm volatile("csrc mie, %0" : : "r"(8));
  EXPECT(IS_ENABLED);
  __asm volatile("csrrc %0, %1, %2" : "=r"(saved) : "i"(0x300), "rK"(8));
  EXPECT(!IS_ENABLED);
  __asm volatile("csrw mstatus, %0" : : "r"(saved));
  EXPECT(IS_ENABLED);
  __asm volatile("li t0, 1; slli t0, t0, 3; csrc mstatus, t0; lw %0, 4(%1)" : "=r"(word) : "r"(words) : "t0");
  EXPECT(!IS_ENABLED && word == -3);
  __asm volatile("beqz a0, 1f; csrsi mstatus, 8; 1: wfi");
  EXPECT(!IS_ENABLED); // alarm: division-by-zero
  __asm volatile("sw zero, 8(%0)" : : "r"(words)); // alarm: out-of-bounds
  return 0;
}
