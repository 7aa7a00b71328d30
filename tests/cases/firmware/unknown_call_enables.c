// A function without source may enable any line, and give it any priority.
// options: -- --target=thumbv7m-none-eabi -ffreestanding
// assumes: an unknown function may enable any interrupt
#include "core.h"

void board_init(void);

static int shared;

void first(void) { shared ^= 1; }  // alarm: data-race
void second(void) { shared ^= 2; } // alarm: data-race

int main(void) {
  board_init();
  for (;;) {}
}

VECTORS([16] = first, [17] = second);
