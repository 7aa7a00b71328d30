// A relation ends with any write that may reach it, and follows neither wrapping nor a NaN.
#include <assert.h>
#include <math.h>
#include <stdlib.h>
#include <threadproof.h>

int low, high, table[100], result;

static void order(void) {
  low = tp_any_int(0, 99), high = tp_any_int(1, 100);
  if (low >= high)
    abort();
}

static void raise_low(void) { low++; }

// It costs enough to be remembered.
static int gap(void) {
  for (int i = 0; i < 30; i++)
    result = i;
  return high - low;
}

static int descend(int from, int to, int depth) {
  return depth && from < 1000 ? descend(from + 1, to, depth - 1) : to - from;
}

static void writes(void) {
  order();
  result = 1 / (high - low);
  raise_low();
  result = 1 / (high - low); // alarm: division-by-zero
  order();
  *(tp_any_int(0, 1) ? &low : &result) = 50;
  result = 1 / (high - low); // alarm: division-by-zero
  order();
  *(char *)&low = 50;
  result = 1 / (high - low); // alarm: division-by-zero
}

static void calls(void) {
  order();
  result = 1 / gap();
  low = tp_any_int(0, 99);
  result = 1 / gap(); // alarm: division-by-zero
  order();
  result = 1 / descend(low, high, tp_any_int(0, 70)); // alarm: division-by-zero
}

static void readings(void) {
  int small = tp_any_int(-5, 100), large = tp_any_int(0, 100), wide = 0;
  if ((unsigned)small > (unsigned)large)
    assert(small > large); // alarm: assertion
  unsigned char narrow = 0;
  while (wide < 1000 && tp_any_int(0, 1))
    narrow++, wide++;
  assert(narrow == wide); // alarm: assertion
  double real = tp_any_int(0, 1) ? NAN : tp_any_double(0, 1), bound = tp_any_double(0, 1);
  if (!(real >= bound))
    assert(bound - real >= 0); // alarm: assertion // may: invalid-float
}

static void repeated_loads(void) {
  for (int i = 0; i < 100; i++)
    table[i] = tp_any_int(0, 1);
  int i = tp_any_int(0, 99), j = tp_any_int(0, 99);
  if (table[i]) {
    int quotient = 1 / table[i];
    table[j] = 0;
    result = quotient / table[i]; // alarm: division-by-zero
  }
}

int main(void) {
  writes();
  calls();
  readings();
  repeated_loads();
  return 0;
}
