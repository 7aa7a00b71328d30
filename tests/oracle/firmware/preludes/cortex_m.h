#define NVIC_ISER ((volatile uint32_t *)0xe000e100)
#define NVIC_ICER ((volatile uint32_t *)0xe000e180)
#define SYST_CSR (*(volatile uint32_t *)0xe000e010)
#define ICSR (*(volatile uint32_t *)0xe000ed04)
#define AIRCR (*(volatile uint32_t *)0xe000ed0c)
#define MASK() __asm volatile("cpsid i" ::: "memory")
#define UNMASK() __asm volatile("cpsie i" ::: "memory")
#define BARRIER() __asm volatile("dsb\n isb" ::: "memory")
#define GETTER(name, special) static inline uint32_t name(void) { uint32_t value; __asm volatile("mrs %0, " special : "=r"(value)); return value; }
#define SETTER(name, special) static inline void name(uint32_t value) { __asm volatile("msr " special ", %0\n isb" ::"r"(value) : "memory"); }
#define IS_MASKED(saved) (saved)
typedef uint32_t word;
typedef uint64_t wide;
GETTER(get_mask, "primask") SETTER(set_mask, "primask")
#if __ARM_ARCH > 6
GETTER(get_faultmask, "faultmask") SETTER(set_faultmask, "faultmask")
GETTER(get_basepri, "basepri") SETTER(set_basepri, "basepri") SETTER(raise_basepri, "basepri_max")
#endif
static inline void enable_irq(unsigned irq) { NVIC_ISER[irq / 32] = 1u << irq % 32; }
static inline void disable_irq(unsigned irq) { NVIC_ICER[irq / 32] = 1u << irq % 32; BARRIER(); }
static inline void set_byte(uintptr_t address, uint32_t byte) {
  volatile uint32_t *whole = (volatile uint32_t *)(address & ~3u);
  *whole = (*whole & ~(0xffu << address % 4 * 8)) | byte << address % 4 * 8;
}
