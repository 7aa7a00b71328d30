// A priority is 0 until it is written, and only a smaller one preempts.
#include "board.h"

enum { OUTER, SMALLER, EQUAL, GREATER, UNWRITTEN, ALSO_UNWRITTEN };
static volatile int in_outer, in_unwritten;

void on_outer(void) { WITH(in_outer, pend(SMALLER); pend(EQUAL); pend(GREATER); pend(UNWRITTEN)); }
void on_smaller(void) { HAPPENS(in_outer); }
void on_equal(void) { ALWAYS(!in_outer); }
void on_greater(void) { ALWAYS(!in_outer); }
void on_also_unwritten(void) { ALWAYS(!in_unwritten); }

void on_unwritten(void) {
  HAPPENS(in_outer);
  WITH(in_unwritten, pend(ALSO_UNWRITTEN));
}

int main(void) {
  ALWAYS(priority(OUTER) == 0 && priority(UNWRITTEN) == 0);
  ALWAYS(SHPR2 == 0 && SHPR3 == 0);
  set_priority(OUTER, 0x80);
  set_priority(SMALLER, 0x40);
  set_priority(EQUAL, 0x80);
  set_priority(GREATER, 0xc0);
  ISER = 0x3f;
  pend(OUTER);
}

VECTORS([IRQ] = on_outer, on_smaller, on_equal, on_greater, on_unwritten, on_also_unwritten);
