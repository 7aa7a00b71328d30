// Where each line that is enabled can have a known handler, an unused function is only an assumption.
// options: -- --target=thumbv7m-none-eabi -ffreestanding
// assumes: holds none of these unused functions: `spare`
#include "core.h"

static unsigned count;

void usart1_isr(void) { count++; }
void spare(void) { count = 0; }

int main(void) {
  ENABLE(37);
  for (;;) {}
}
