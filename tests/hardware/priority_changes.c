// A new priority counts at once, also for a handler that is active. No handler preempts itself.
#include "board.h"

enum { CHANGED, OTHER };
static volatile int after_lowering, in_changed, runs;

void on_other(void) { HAPPENS(after_lowering); }

void on_changed(void) {
  ALWAYS(!in_changed);
  if (runs)
    return;
  runs = 1;
  in_changed = 1;
  pend(OTHER);
  WITH(after_lowering, set_priority(CHANGED, 0xc0));
  pend(CHANGED);
  set_priority(CHANGED, 0);
  in_changed = 0;
}

int main(void) {
  set_priority(CHANGED, 0x40);
  set_priority(OTHER, 0x80);
  ISER = 3;
  pend(CHANGED);
}

VECTORS([IRQ] = on_changed, on_other);
