// A mask counts where it certainly is set, and whatever may clear it does.
// options: -- --target=thumbv7em-none-eabi -ffreestanding
#define INPUT (*(volatile unsigned *)0x40000000)
#define READ(name)                                                                                                     \
  ({                                                                                                                   \
    unsigned value;                                                                                                    \
    __asm volatile("MRS %0, " name : "=r"(value));                                                                     \
    value;                                                                                                             \
  })
#define EXPECT(condition) (INPUT = 1 / (condition))

// It only shares its name with a register.
void control(void) { EXPECT(0); }

__attribute__((naked)) static unsigned save_and_mask(void) { __asm volatile("mrs r0, PRIMASK; cpsid i; bx lr"); }
__attribute__((naked)) static void restore(unsigned mask) { __asm volatile("msr PRIMASK, r0; bx lr"); }

int main(void) {
  unsigned scratch = READ("control");
  __asm volatile("CPSID I\n" : : : "memory");
  EXPECT(READ("primask") == 1 && READ("faultmask") == 0 && READ("ipsr") == 0);
  restore(save_and_mask());
  EXPECT(READ("primask") == 1);
  __asm volatile("cpsie i; cpsid f; msr primask_ns, %0" : : "r"(1));
  restore(save_and_mask());
  EXPECT(READ("primask") == 0 && READ("faultmask") == 1);
  __asm volatile("mov %0, %1 \n msr basepri, %0 \n isb \n dsb" : "=r"(scratch) : "i"(0x40) : "memory");
  __asm volatile("msr basepri_max, %0" : : "r"((unsigned char)0x80));
  EXPECT(READ("basepri") == 0x40);
  __builtin_arm_wsr("basepri", 0x20);
  EXPECT(__builtin_arm_rsr("basepri") == 0x20);
  __asm volatile("vmsr fpscr, %0" : : "r"(0) : "vfpcc");

  __asm volatile("cpsid i; stmia r0, {r1}");
  EXPECT(READ("primask") == 1);
  __asm volatile("cmp r0, #0; it eq; msreq primask, %0" : : "r"(0));
  EXPECT(READ("primask") == 1); // alarm: division-by-zero
  __asm volatile("cpsie i; cbz r0, 1f; cpsid i; 1:");
  EXPECT(READ("primask") == 1); // alarm: division-by-zero
  __asm volatile("cpsie i; tbb [pc, r0]; cpsid i");
  EXPECT(READ("primask") == 1); // alarm: division-by-zero
  __asm volatile("cpsid i; tbb [pc, r0]; cpsie i");
  EXPECT(READ("primask") == 1); // alarm: division-by-zero
  return 0;
}
