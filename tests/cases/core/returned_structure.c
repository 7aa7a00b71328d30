// A compiler may build a returned structure in the caller's variable, but C does not promise that.
#include <threadproof.h>

struct wide { int values[8]; };
static struct wide *seen;

static struct wide remembered(void) {
  struct wide result = {{1}};
  seen = &result;
  return result;
}

static struct wide partial(int is_known) {
  struct wide result = {{1}};
  if (is_known)
    return result;
}

int main(void) {
  struct wide first = remembered(), known = partial(1), unknown = partial(0);
  switch (tp_any_int(0, 2)) {
  case 0: return seen->values[0];       // alarm: dangling-pointer
  case 1: return unknown.values[0] > 0; // alarm: uninitialized-read
  default: return 1 / first.values[0] + 1 / known.values[0];
  }
}
