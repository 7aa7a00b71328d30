/* As much of a Cortex-M as these cases need. */
#include <stdint.h>

#define REGISTER(address) (*(volatile uint32_t *)(address))
#define ENABLE(line) (REGISTER(0xe000e100 + (line) / 32 * 4) = 1u << (line) % 32)
#define DISABLE(line) (REGISTER(0xe000e180 + (line) / 32 * 4) = 1u << (line) % 32)
#define PRIORITY(line) (((volatile uint8_t *)0xe000e400)[line])
#define ASSEMBLY(text) __asm volatile(text ::: "memory")
#define WRITE(name, value) __asm volatile("msr " #name ", %0" ::"r"(value) : "memory")
#define READ(name) ({ uint32_t value_; __asm volatile("mrs %0, " #name : "=r"(value_)); value_; })
#define INPUT REGISTER(0x40000000)

/* Line n has the slot 16 + n. */
#define VECTORS(...)                                                                   \
  int main(void);                                                                      \
  void Reset_Handler(void) { main(); }                                                 \
  __attribute__((section(".isr_vector"), used)) static void (*const vectors[])(void) = \
      {(void (*)(void))0x20001000, Reset_Handler, __VA_ARGS__}
