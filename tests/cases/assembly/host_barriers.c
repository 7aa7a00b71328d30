// Fences, hints and counters write nothing, but an exchange does.
// options: -- --target=x86_64-linux-gnu -ffreestanding
// options: -- --target=aarch64-linux-gnu -ffreestanding
static int divisor = 1;
int *volatile escaped;

int main(void) {
  unsigned long time;
  escaped = &divisor;
#ifdef __x86_64__
  __asm volatile("pause; rep; nop\n mfence # a comment\n lock; addl $0, (%%rsp)" : : : "memory");
  __asm volatile("rdtsc" : "=a"(time) : : "rdx", "memory");
  __builtin_ia32_mfence();
#else
  __asm volatile("yield; dmb ish // a comment" : : : "memory");
  __asm volatile("isb; mrs %0, cntvct_el0" : "=r"(time) : : "memory");
  __builtin_arm_dmb(11);
#endif
  int result = 1 / divisor;
  result += 1 / time; // alarm: division-by-zero
#ifdef __x86_64__
  __asm volatile("lock; xchg %%eax, (%%rbx)" : : : "memory");
#else
  __asm volatile("swp w0, w1, [x2]" : : : "memory");
#endif
  return 1 / divisor; // alarm: division-by-zero
}
