// The C library's `_start` calls `main`, and `__libc_init_array` enables no interrupt.
// options: -- --target=thumbv7m-none-eabi -ffreestanding
// message: never enabled, so not analysed: SysTick_Handler
void _start(void), __libc_init_array(void);

static int clock, table[2];

void SysTick_Handler(void) { clock = 0; }

int main(void) {
  return table[144 / clock]; // alarm: out-of-bounds
}

void Reset_Handler(void) {
  clock = 72;
  __libc_init_array();
  _start();
}
