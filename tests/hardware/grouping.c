// Grouping only makes priorities equal: a subpriority does not preempt, and BASEPRI masks its whole group.
// needs: mainline
#include "board.h"

enum { OUTER, LAST_BIT, SAME_GROUP, OTHER_GROUP, UNDER_BASEPRI };
static volatile int in_outer, is_grouped, in_basepri;

void on_outer(void) { WITH(in_outer, if (is_grouped) { pend(SAME_GROUP); pend(OTHER_GROUP); } else pend(LAST_BIT)); }
void on_last_bit(void) { HAPPENS(!in_outer); }
void on_same_group(void) { HAPPENS(!in_outer); }
void on_other_group(void) { HAPPENS(in_outer); }
void on_under_basepri(void) { HAPPENS(!in_basepri); }

int main(void) {
  set_priority(OUTER, 0xa1);
  set_priority(LAST_BIT, 0xa0);
  set_priority(SAME_GROUP, 0x80);
  set_priority(OTHER_GROUP, 0x60);
  set_priority(UNDER_BASEPRI, 0x80);
  ISER = 0x1f;
  // At reset the last bit is a subpriority already.
  pend(OUTER);

  // Two bits are left for the group.
  AIRCR = 0x05fa0500;
  is_grouped = 1;
  pend(OUTER);
  WRITE(basepri, 0xa0);
  WITH(in_basepri, pend(UNDER_BASEPRI));
  WRITE(basepri, 0);
}

VECTORS([IRQ] = on_outer, on_last_bit, on_same_group, on_other_group, on_under_basepri);
