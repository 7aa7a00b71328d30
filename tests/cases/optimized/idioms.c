// Clamps, rotations, saturation, merged stores and closed forms of loops keep their ranges.
// options: --optimized=-O2
// options: --optimized=-Os -- --target=powerpc-none-eabi
#include <threadproof.h>

#define APART __attribute__((noinline))

char table[64];
struct header {
  unsigned char kind, flags, slot, spare;
} header, copy;

APART int clamp(int value) { return value < 0 ? 0 : value > 63 ? 63 : value; }
APART int distance(int a, int b) { return a > b ? a - b : b - a; }
APART unsigned rest(unsigned have, unsigned used) { return have > used ? have - used : 0; }
APART unsigned top_bits(unsigned word) { return (word << 6 | word >> 26) & 63; }
APART int in_range(int value) { return value >= 10 && value < 74 ? table[value - 10] : 0; }

APART int triangle(int count) {
  int sum = 0;
  for (int i = 0; i < count; i++)
    sum += i;
  return sum;
}

APART void reset(void) { header = (struct header){1, 200, 63, 0}; }
APART void keep(void) { copy = header; }

int main(void) {
  table[clamp(tp_any_int(-1000, 1000))] = 1;
  table[distance(tp_any_int(0, 63), tp_any_int(0, 63))] = 2;
  table[rest(tp_any_int(0, 63), tp_any_int(0, 1000))] = 3;
  table[top_bits(tp_any_int(-1000, 1000))] = 4;
  table[0] = in_range(tp_any_int(-1000, 1000));
  table[triangle(tp_any_int(11, 11))] = 5;
  reset();
  keep();
  table[copy.slot] = 6;
  return table[copy.flags]; // alarm: out-of-bounds
}
