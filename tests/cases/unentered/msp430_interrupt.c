// No model starts an MSP430's handlers, and a plain call of one does not cover its interrupts.
// options: -- --target=msp430-none-elf -ffreestanding
// incomplete: `on_timer` is never analysed, though it is declared as an interrupt handler; in threadproof.toml
static int ticks;

__attribute__((interrupt(9))) void on_timer(void) { ticks++; }

int main(void) { return ticks; }
