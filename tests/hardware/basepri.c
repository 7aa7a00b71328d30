// BASEPRI masks the priorities at or above its value. BASEPRI_MAX only ever masks more.
// needs: mainline
#include "board.h"

enum { SMALLER, EQUAL, GREATER, ZERO, AFTER_MAX };
static volatile int at_0x80, at_0x20, after_max;

void on_smaller(void) { HAPPENS(at_0x80); }
void on_equal(void) { ALWAYS(!at_0x80); }
void on_greater(void) { ALWAYS(!at_0x80); }
void on_zero(void) { HAPPENS(at_0x20); }
void on_after_max(void) { ALWAYS(!after_max); }

int main(void) {
  ALWAYS(READ(basepri) == 0);
  set_priority(SMALLER, 0x60);
  set_priority(EQUAL, 0x80);
  set_priority(GREATER, 0xa0);
  set_priority(AFTER_MAX, 0x40);
  ISER = 0x1f;

  // The emulated chips keep all eight bits. One with three would read 0 here.
  WRITE(basepri, 0x01);
  HAPPENS(READ(basepri) == 0x01);

  WRITE(basepri, 0x80);
  WITH(at_0x80, pend(SMALLER); pend(EQUAL); pend(GREATER));
  WRITE(basepri, 0x20);
  WITH(at_0x20, pend(ZERO));
  WRITE(basepri, 0);

  WRITE(basepri_max, 0x80);
  ALWAYS(READ(basepri) == 0x80);
  WRITE(basepri_max, 0x40);
  after_max = 1;
  pend(AFTER_MAX);
  WRITE(basepri_max, 0xc0);
  WRITE(basepri_max, 0);
  ALWAYS(READ(basepri) == 0x40);
  after_max = 0;
  WRITE(basepri, 0);
}

VECTORS([IRQ] = on_smaller, on_equal, on_greater, on_zero, on_after_max);
