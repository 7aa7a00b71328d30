// A handler inherits BASEPRI, and the return does not restore it. The analysis assumes that the handler does.
// needs: mainline
// assumes: leaves BASEPRI as it found it
#include "board.h"

enum { CLEARER, MASKED };
static volatile int raised;

void on_masked(void) { ASSUMED_AWAY(raised); }

void on_clearer(void) {
  HAPPENS(READ(basepri) == 0x80);
  WRITE(basepri, 0);
}

int main(void) {
  set_priority(MASKED, 0xc0);
  ISER = 3;
  WRITE(basepri, 0x80);
  WITH(raised, pend(MASKED); pend(CLEARER));
  ASSUMED_AWAY(READ(basepri) == 0);
}

VECTORS([IRQ] = on_clearer, on_masked);
