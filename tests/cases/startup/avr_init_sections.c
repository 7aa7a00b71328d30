// avr-libc's start-up code runs the functions in `.init0` to `.init9`, in that order.
// options: -- --target=avr -mmcu=atmega328p -ffreestanding
static int clock, period, table[2];

__attribute__((used, section(".init8"))) static void late(void) { period = 32 / clock; }
__attribute__((used, section(".init3"))) static void early(void) { clock = 16; }

int main(void) {
  return table[period]; // alarm: out-of-bounds
}
