// A handler whose line is never enabled is no gap, and one that does nothing counts as reached.
// options: -- --target=thumbv7m-none-eabi -ffreestanding
// message: never enabled, so not analysed: SysTick_Handler
// message: 2 of 5 reached; 2 referred to but never reached: count, SysTick_Handler; 1 unused
static int ticks;

static void count(void) { ticks++; }
void SysTick_Handler(void) { count(); }
void HardFault_Handler(void) { for (;;) {} }
void unused_driver(void) { count(); }

int main(void) { return ticks; }
