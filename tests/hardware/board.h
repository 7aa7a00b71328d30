/* What the programs share. Each is run under QEMU, and analysed with CLAIM defined; see main.rs. */
#include <stdint.h>

#define REGISTER(address) (*(volatile uint32_t *)(address))
#define SYST_CSR REGISTER(0xe000e010)
#define SYST_RVR REGISTER(0xe000e014)
#define SYST_CVR REGISTER(0xe000e018)
#define ISER REGISTER(0xe000e100)
#define ICER REGISTER(0xe000e180)
#define ISPR REGISTER(0xe000e200)
#define IPR(irq) REGISTER(0xe000e400 + (irq) / 4 * 4)
#define ICSR REGISTER(0xe000ed04)
#define AIRCR REGISTER(0xe000ed0c)
#define SHPR2 REGISTER(0xe000ed1c)
#define SHPR3 REGISTER(0xe000ed20)
#define SHCSR REGISTER(0xe000ed24)

/* The barriers make each change take effect before the next statement. */
#define RUN(instruction) __asm volatile(instruction "\n dsb\n isb" ::: "memory")
#define WRITE(special, value) __asm volatile("msr " #special ", %0\n isb" ::"r"(value) : "memory")
#define READ(special) ({ uint32_t value; __asm volatile("mrs %0, " #special : "=r"(value)); value; })

static inline void enable(int irq) { ISER = 1u << irq; RUN(""); }
static inline void disable(int irq) { ICER = 1u << irq; RUN(""); }
static inline void pend(int irq) { ISPR = 1u << irq; RUN(""); }
static inline void pend_nmi(void) { ICSR = 1u << 31; RUN(""); }
static inline uint32_t priority(int irq) { return IPR(irq) >> irq % 4 * 8 & 0xff; }

static inline void set_priority(int irq, uint32_t value) {
  IPR(irq) = (IPR(irq) & ~(0xffu << irq % 4 * 8)) | value << irq % 4 * 8;
  RUN("");
}

/* A handler that finds the flag set has run inside the statement. */
#define WITH(flag, statement) do { flag = 1; statement; flag = 0; } while (0)

#ifdef CLAIM
#include <threadproof.h>
_Noreturn void __assert_fail(const char *, const char *, unsigned, const char *);
#define HAPPENS(condition) do { if (!!(condition) != CLAIM && tp_any_int(0, 1)) __assert_fail("", "", 0, ""); } while (0)
#define STOP()
#else
static void semihost(uint32_t operation, const void *argument) {
  register uint32_t r0 __asm("r0") = operation;
  register const void *r1 __asm("r1") = argument;
  __asm volatile("bkpt 0xab" : "+r"(r0) : "r"(r1) : "memory");
}
#define QUOTE(text) #text
#define SAY(line, outcome) semihost(4, QUOTE(line) outcome)
#define HAPPENS(condition) do { if (condition) SAY(__LINE__, " true\n"); else SAY(__LINE__, " false\n"); } while (0)
#define STOP() semihost(0x18, (void *)0x20026)
#endif
#define ALWAYS HAPPENS
#define ASSUMED_AWAY HAPPENS

int main(void);

void Reset_Handler(void) {
  main();
  STOP();
  for (;;) {}
}

enum { NMI = 2, HARD_FAULT = 3, SVCALL = 11, PENDSV = 14, SYSTICK = 15, IRQ = 16 };
extern char _estack[];
#define VECTORS(...) \
  __attribute__((section(".isr_vector"), used)) static void (*const vectors[])(void) = { \
      (void (*)(void))_estack, Reset_Handler, __VA_ARGS__}
