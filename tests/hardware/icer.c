// ICER masks one line, and keeps its request. It does not stop a handler that is active, and any thread can undo it.
#include "board.h"

enum { DISABLED, OTHER, ACTIVE, DISABLER, REOPENED, OPENER };
static volatile int disabled, is_turned_off, closed;

void on_disabled(void) { ALWAYS(!disabled); }
void on_other(void) { HAPPENS(disabled); }
void on_reopened(void) { HAPPENS(closed); }
void on_opener(void) { enable(REOPENED); }

void on_active(void) {
  pend(DISABLER);
  HAPPENS(is_turned_off);
}

void on_disabler(void) {
  disable(ACTIVE);
  is_turned_off = 1;
}

int main(void) {
  set_priority(ACTIVE, 0x80);
  ISER = 0x3f;
  disable(DISABLED);
  WITH(disabled, pend(DISABLED); pend(OTHER));
  enable(DISABLED);

  pend(ACTIVE);

  disable(REOPENED);
  WITH(closed, pend(REOPENED); pend(OPENER));
}

VECTORS([IRQ] = on_disabled, on_other, on_active, on_disabler, on_reopened, on_opener);
