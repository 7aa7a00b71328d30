// Equal widths do not make a pointer and an integer one type.
#include <stdint.h>
#include <threadproof.h>

static int by_number(intptr_t number) { return number != 0; }
static int by_pointer(void *pointer) { return pointer != 0; }
static void *nothing(void) { return 0; }

int main(void) {
  int (*wrong)(void *) = (int (*)(void *))by_number, (*right)(void *) = by_pointer;
  intptr_t (*count)(void) = (intptr_t (*)(void))nothing;
  switch (tp_any_int(0, 2)) {
  case 0: return wrong(&right); // alarm: invalid-call
  case 1: return count() != 0;  // alarm: invalid-call
  default: return right(&wrong);
  }
}
