// FAULTMASK keeps out all but NMI. The return from any other handler clears it.
// needs: mainline
#include "board.h"

enum { KEPT_OUT, SETTER };
static volatile int masked;

void on_kept_out(void) { ALWAYS(!masked); }
void on_setter(void) { RUN("cpsid f"); }

void on_nmi(void) {
  HAPPENS(masked);
  HAPPENS(READ(faultmask) == 1);
}

int main(void) {
  ISER = 3;
  RUN("cpsid f");
  WITH(masked, pend(KEPT_OUT); pend_nmi());
  ALWAYS(READ(faultmask) == 1);
  RUN("cpsie f");
  pend(SETTER);
  ALWAYS(READ(faultmask) == 0);
}

VECTORS([NMI] = on_nmi, [IRQ] = on_kept_out, on_setter);
