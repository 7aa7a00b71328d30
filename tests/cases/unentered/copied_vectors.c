// A copy of the vector table in RAM installs nothing new, and nor does a buffer beside a function pointer.
// options: -- --target=thumbv7m-none-eabi -ffreestanding
// message: never enabled, so not analysed: on_tick
#include <stdint.h>

typedef void (*handler)(void);
extern char _stack[];
int main(void);

static int state;
static void on_tick(void) { state = 1; }
static void on_done(void) { state = 2; }
static void reset(void) { main(); }

__attribute__((section(".vectors"))) const handler in_flash[16] = {(handler)_stack, reset, [15] = on_tick};
static handler in_ram[16];
static struct { char bytes[8]; handler done; } transfer = {.done = on_done};

int main(void) {
  for (int slot = 0; slot < 16; slot++)
    in_ram[slot] = in_flash[slot];
  *(volatile uintptr_t *)0xe000ed08 = (uintptr_t)in_ram;
  *(volatile uintptr_t *)0x40001000 = (uintptr_t)transfer.bytes;
  return 0;
}
