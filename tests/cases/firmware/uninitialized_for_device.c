// A store to a register uses its value, where one to a variable only copies it.
// options: -- --target=thumbv7m-none-eabi -ffreestanding
#include "core.h"

struct setup { uint32_t pin, pull; };
struct control { uint32_t enable : 1, speed : 2; };
static volatile uint32_t copy;

static void apply(const struct setup *setup) {
  copy = setup->pull;
  REGISTER(0x40000010) = setup->pin;
  REGISTER(0x40000014) = setup->pull; // alarm: uninitialized-read
}

VECTORS();

int main(void) {
  struct setup setup;
  uint32_t mode;
  setup.pin = 1;
  apply(&setup);
  ((volatile struct control *)0x40000020)->speed = 1;
  if (INPUT)
    mode = 1;
  REGISTER(0x40000004) = mode; // alarm: uninitialized-read
}
