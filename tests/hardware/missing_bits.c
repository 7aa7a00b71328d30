// v6-M keeps two bits of a priority, so that two which differ only below them are equal.
// needs: baseline
#include "board.h"

enum { OUTER, INNER };
static volatile int in_outer;

void on_outer(void) { WITH(in_outer, pend(INNER)); }
void on_inner(void) { HAPPENS(!in_outer); }

int main(void) {
  set_priority(OUTER, 0x7f);
  set_priority(INNER, 0x40);
  ALWAYS(priority(OUTER) == 0x40);
  ISER = 3;
  pend(OUTER);
}

VECTORS([IRQ] = on_outer, on_inner);
