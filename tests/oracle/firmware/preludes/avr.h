#define SREG (*(volatile uint8_t *)0x5f)
#define TIMSK ((volatile uint8_t *)0x6e)
#define MASK() __asm volatile("cli" ::: "memory")
#define UNMASK() __asm volatile("sei" ::: "memory")
#define IS_MASKED(saved) (!((saved) & 0x80))
typedef uint8_t word;
typedef uint16_t wide;
static inline uint8_t get_mask(void) { return SREG; }
static inline void set_mask(uint8_t saved) { SREG = saved; }
