// A handler may be installed in a device, at a fixed address, or in a vector table in RAM.
// options: -- --target=thumbv7m-none-eabi -ffreestanding
// incomplete: `in_device` is never analysed, though its address is stored where a device or the processor reads it
// incomplete: `at_fixed_address` is never analysed
// incomplete: `before_move` is never analysed
// incomplete: `after_move` is never analysed
// incomplete: `through_register` is never analysed
// incomplete: `at_linker_symbol` is never analysed, though its address is stored outside the program's variables
// allow: invalid-pointer, null-dereference
#include <stdint.h>

#define VTOR (*(volatile uintptr_t *)0xe000ed08)

typedef void (*handler)(void);
extern handler __ram_vectors_start[];

static handler vectors[32] __attribute__((aligned(128)));
static int state;

static void in_device(void) { state = 1; }
static void at_fixed_address(void) { state = 2; }
static void before_move(void) { state = 3; }
static void after_move(void) { state = 4; }
static void through_register(void) { state = 5; }
static void at_linker_symbol(void) { state = 6; }

static void install(handler *table, int slot, handler function) { table[slot] = function; }

int main(void) {
  *(volatile uintptr_t *)0x40001000 = (uintptr_t)in_device;
  install((handler *)0x20000000, 16, at_fixed_address);
  vectors[17] = before_move;
  VTOR = (uintptr_t)vectors;
  vectors[18] = after_move;
  install(__ram_vectors_start, 20, at_linker_symbol);
  install((handler *)VTOR, 19, through_register);
  return 0;
}
