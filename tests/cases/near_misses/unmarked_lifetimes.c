// clang marks no lifetime for a compound literal, or for a variable after a label or under a jump.
// allow: integer-overflow
#include <threadproof.h>

static int first(const int *values) { return values[0]; }

static int literals(void) {
  int sum = 0, *kept = &sum;
  for (int i = 0; i < 3; i++) {
    int *pair = (int[]){i, 2};
    if (i > 0)
      sum += first((int[]){3}) + pair[1];
    kept = pair;
  }
  return *kept; // alarm: dangling-pointer
}

static int after_label(void) {
  int *kept;
  {
  again:;
    int value = 1;
    kept = &value;
    if (tp_any_int(0, *kept))
      goto again;
  }
  return *kept; // alarm: dangling-pointer
}

static int under_switch(int key) {
  int outer = 0, *kept = &outer;
  switch (key) {
    int inner;
  case 1:
    inner = 1;
    kept = &inner;
    outer = *kept;
  }
  return *kept; // alarm: dangling-pointer
}

static int stale_value(void) {
  int sum = 0;
  for (int i = 0; i < 2; i++) {
  top:;
    int value;
    if (i == 0)
      value = 1;
    sum = value + 1; // alarm: uninitialized-read
  }
  return sum;
}

int main(void) {
  switch (tp_any_int(0, 3)) {
  case 0:
    return literals();
  case 1:
    return after_label();
  case 2:
    return under_switch(tp_any_int(0, 1));
  default:
    return stale_value();
  }
}
