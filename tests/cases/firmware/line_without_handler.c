// Without a vector table, an unused function may be the handler of a line that has no other.
// options: -- --target=thumbv7m-none-eabi -ffreestanding
// incomplete: these unused functions are never analysed: `on_byte`;
#include "core.h"

static unsigned count;

void on_byte(void) { count++; }
void nothing(void) {}
void add(unsigned more) { count += more; }
unsigned get(void) { return count; }

int main(void) {
  ENABLE(37);
  for (;;) {}
}
