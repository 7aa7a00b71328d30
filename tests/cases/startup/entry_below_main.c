// An entry that `main` calls is analysed by itself, though the reset handler leads to it.
// options: --entry step -- --target=thumbv7m-none-eabi -ffreestanding
static int divisor;

int step(void) { return 1 / divisor; } // alarm: division-by-zero

int main(void) {
  divisor = 1;
  return step();
}

void Reset_Handler(void) { main(); }
