// Start-up code that never comes to `main` proves nothing about it.
// options: -- --target=thumbv7m-none-eabi -ffreestanding
// incomplete: the start-up code never comes to `main`
static volatile int is_released;

int main(void) { return 0; }

void Reset_Handler(void) {
  while (!is_released) {}
  main();
}
