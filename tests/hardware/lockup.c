// Under FAULTMASK a fault does not reach its handler: the processor locks up.
// needs: mainline
// QEMU ends with: Lockup
#include "board.h"

static volatile int masked;

void on_hard_fault(void) { HAPPENS(!masked); }

int main(void) {
  RUN("cpsid i\n svc 0\n cpsie i");
  RUN("cpsid f");
  WITH(masked, RUN("svc 0"));
}

VECTORS([HARD_FAULT] = on_hard_fault);
