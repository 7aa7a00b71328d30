// A handler runs only once it is enabled or set pending. NMI and HardFault need neither.
#include "board.h"

static volatile int before_iser, before_tickint, before_pendsvset, at_reset, ticks;

void on_line(void) { ALWAYS(!before_iser); }
void on_pendsv(void) { ALWAYS(!before_pendsvset); }
void on_nmi(void) { HAPPENS(at_reset); }

void on_tick(void) {
  ALWAYS(!before_tickint);
  SYST_CSR = 0;
  ticks = 1;
}

int main(void) {
  WITH(at_reset, pend_nmi());
  ALWAYS(READ(primask) == 0);

  WITH(before_iser, pend(0));
  enable(0);

  // The counter wraps once without TICKINT.
  SYST_RVR = 1000;
  SYST_CVR = 0;
  WITH(before_tickint, SYST_CSR = 5; while (!(SYST_CSR & 1u << 16)) {});
  SYST_CSR = 7;
  while (!ticks) {}

  WITH(before_pendsvset, RUN(""));
  ICSR = 1u << 28;
  RUN("");
}

VECTORS([NMI] = on_nmi, [PENDSV] = on_pendsv, [SYSTICK] = on_tick, [IRQ] = on_line);
