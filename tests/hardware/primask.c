// PRIMASK keeps out even priority 0, but neither NMI nor HardFault. It is a value that can be saved and restored.
#include "board.h"

static volatile int masked, in_call;

void on_line(void) { ALWAYS(!masked); }

void on_nmi(void) {
  HAPPENS(masked);
  HAPPENS(READ(primask) == 1);
}

void on_hard_fault(void) { HAPPENS(in_call && READ(primask) == 1); }

int main(void) {
  enable(0);
  RUN("cpsid i");
  masked = 1;
  pend(0);
  pend_nmi();
  uint32_t saved = READ(primask);
  RUN("cpsid i");
  WRITE(primask, saved);
  masked = 0;
  // A supervisor call that cannot be taken becomes a HardFault.
  WITH(in_call, RUN("svc 0"));
  RUN("cpsie i");
}

VECTORS([NMI] = on_nmi, [HARD_FAULT] = on_hard_fault, [IRQ] = on_line);
