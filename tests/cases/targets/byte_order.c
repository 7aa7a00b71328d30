// On a big-endian target the first byte of a word, and the first bit-field, is the most significant.
// options: -- --target=powerpc-none-eabi -ffreestanding
// options: -- --target=armeb-none-eabi -ffreestanding
// options: --optimized -- --target=powerpc-none-eabi -ffreestanding
#include <threadproof.h>

union {
  unsigned word;
  unsigned char bytes[4];
  struct {
    unsigned first : 4, rest : 28;
  } fields;
} frame;
int result;

__attribute__((noinline)) void receive(void) { frame.word = 0x10000000u + tp_any_int(0, 255); }

int main(void) {
  receive();
  result += 1 / frame.bytes[0];
  result += 1 / frame.fields.first;
  return 100 / frame.bytes[3]; // alarm: division-by-zero
}
