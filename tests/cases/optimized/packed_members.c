// A small structure travels as one integer, and its members keep their ranges and objects.
// options: --optimized=-O2
// options: --optimized=-O2 -- --target=powerpc64-none-elf
// options: --optimized=-O2 -- --target=aarch64-none-elf
#include <threadproof.h>

#define APART __attribute__((noinline))

struct command {
  int slot;
  short delay;
  unsigned char channel, spare;
} latest;
char slots[8], channels[4];

APART void receive(void) {
  latest = (struct command){tp_any_int(0, 7), tp_any_int(-900, 900), tp_any_int(0, 3), tp_any_int(0, 255)};
}

APART int run(struct command command) {
  slots[command.slot] = 1;
  channels[command.channel] = 1;
  return channels[command.spare]; // alarm: out-of-bounds
}

int main(void) {
  receive();
  return run(latest);
}
