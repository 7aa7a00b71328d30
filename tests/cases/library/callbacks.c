// qsort, bsearch and atexit call the program's functions.
#include <assert.h>
#include <stdlib.h>

static int weights[3] = {3, 0, 2}, divisor = 1;

static int by_value(const void *left, const void *right) { return *(const int *)left - *(const int *)right; }

static int by_ratio(const void *left, const void *right) {
  return *(const int *)left / *(const int *)right; // alarm: division-by-zero
}

static void report(void) {
  weights[0] = 10 / divisor; // alarm: division-by-zero
}

int main(void) {
  int key = 2;
  qsort(weights, 3, sizeof *weights, by_value);
  assert(weights[1] <= 3);
  int *found = bsearch(&key, weights, 3, sizeof *weights, by_value);
  if (found)
    assert(*found >= 0);
  key = 7;
  if (rand())
    *(int *)bsearch(&key, weights, 3, sizeof *weights, by_value) = 1; // alarm: null-dereference
  if (rand())
    assert(weights[0] == 3); // alarm: assertion
  if (rand())
    bsearch(&key, weights, 2, sizeof *weights, by_ratio);
  atexit(report);
  divisor = 0;
  exit(0);
}
