// Only a section with a name like `.noinit` keeps its contents over a reset.
// options: -- --target=thumbv7m-none-eabi -ffreestanding
// assumes: start-up code gives their initial values to the variables in `.fast_ram`
__attribute__((section(".fast_ram"))) static unsigned char cleared;
__attribute__((section(".bss.NO_INIT"))) static struct { unsigned char code; int count; } crash;
static int seen[4];

int main(void) {
  seen[cleared] = 1;
  seen[crash.code] = 1; // alarm: out-of-bounds
  return 0;
}
