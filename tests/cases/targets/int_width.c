// With a 16-bit int, arithmetic overflows and shifts fail that are valid elsewhere.
// options: -- --target=msp430 -ffreestanding
// options: -- --target=avr -mmcu=atmega328p -ffreestanding
#include <threadproof.h>

long result;
char table[4];

int main(void) {
  int seconds = tp_any_int(0, 40);
  result = seconds * 1000L;
  result = seconds * 1000;              // alarm: integer-overflow
  result = 1u << tp_any_int(0, 15);
  result = 1u << tp_any_int(0, 16);     // alarm: invalid-shift
  result = (int)(tp_any_int(0, 9) * 4000.0f); // alarm: invalid-conversion
  unsigned wrapped = 65535u;
  table[wrapped + 4] = 1;
  return 0;
}
