// The end of a transfer is not seen, so the verdict says that it comes before the end of the buffer.
// options: -- --target=thumbv7m-none-eabi -ffreestanding
// assumes: is over before its lifetime on the stack ends
// assumes: is over before it is freed
#include "core.h"

void *malloc(unsigned), free(void *);

static void start(uint8_t *buffer) { REGISTER(0x40020014) = (uint32_t)buffer; }

int main(void) {
  uint8_t local[8], *block = malloc(8);
  start(local);
  if (block) start(block);
  free(block);
}
