// The return from a handler does not restore PRIMASK, so a handler that masks leaves its victim masked.
#include "board.h"

void on_line(void) {
  HAPPENS(READ(primask) == 0);
  RUN("cpsid i");
}

int main(void) {
  enable(0);
  pend(0);
  HAPPENS(READ(primask) == 1);
}

VECTORS([IRQ] = on_line);
