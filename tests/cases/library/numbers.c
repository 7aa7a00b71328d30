// math.h in each format, and the arithmetic of stdlib.h.
#include <assert.h>
#include <math.h>
#include <stdlib.h>
#include <threadproof.h>

static int buckets[10];

int main(void) {
  double unit = tp_any_double(-1, 1), result;
  assert(fabsf(sinf((float)unit)) <= 1);
  result = acos(unit);
  result = acos(2 * unit);                   // alarm: invalid-float
  result = log(tp_any_double(0, 1));         // alarm: invalid-float
  result = exp(tp_any_double(0, 100));
  result = expf((float)tp_any_double(0, 100)); // alarm: invalid-float
  assert(ldexp(unit, 3) <= 8.5);

  buckets[rand() % 10] = (int)(drand48() * 100);
  buckets[abs(tp_any_int(-9, 9))] = 1;
  buckets[atoi("12") % 13] = 1;                   // alarm: out-of-bounds
  buckets[0] = div(100, tp_any_int(0, 3)).quot;   // alarm: division-by-zero
  char *end;
  strtol("12 volts", &end, 10);
  return (*end == ' ') + (result > 0);
}
