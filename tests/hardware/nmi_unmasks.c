// An NMI handler that ends its own critical section with `cpsie i` ends that of the code which it interrupts.
#include "board.h"

static volatile int masked;

void on_line(void) { HAPPENS(masked); }

void on_nmi(void) {
  RUN("cpsid i");
  RUN("cpsie i");
}

int main(void) {
  enable(0);
  RUN("cpsid i");
  WITH(masked, pend(0); pend_nmi());
  HAPPENS(READ(primask) == 0);
  RUN("cpsie i");
}

VECTORS([NMI] = on_nmi, [IRQ] = on_line);
