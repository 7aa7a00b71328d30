// Setting SysTick or SVCall pending starts its handler, with no TICKINT and no `svc`.
// needs: mainline
#include "board.h"

static volatile int in_pendstset, in_svcallpended;

void on_tick(void) { HAPPENS(in_pendstset); }
void on_svc(void) { HAPPENS(in_svcallpended); }

int main(void) {
  WITH(in_pendstset, ICSR = 1u << 26; RUN(""));
  WITH(in_svcallpended, SHCSR = 1u << 15; RUN(""));
}

VECTORS([SVCALL] = on_svc, [SYSTICK] = on_tick);
