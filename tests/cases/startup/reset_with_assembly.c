// Of a reset handler with unknown assembly, the calls before `main` are analysed.
// options: -- --target=thumbv7m-none-eabi -ffreestanding
// assumes: the start-up code `Reset_Handler` only initializes memory, and then calls `SystemInit`, `main`
static int clock, table[2];

void SystemInit(void) { clock = 72; }
void halt(void) { clock = 0; }

int main(void) {
  return table[144 / clock]; // alarm: out-of-bounds
}

void Reset_Handler(void) {
  __asm volatile("mcr p15, 0, r0, c1, c0, 0" ::: "memory");
  SystemInit();
  main();
  halt();
}
