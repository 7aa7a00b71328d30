// A reset handler may leave it to a library to call `main`. What it calls itself still runs first.
// options: -- --target=thumbv7m-none-eabi -ffreestanding
// assumes: the calls of `leave` from `Reset_Handler` are valid
_Noreturn void vendor_runtime(void);

static int clock, table[2];

static void set_up_clock(void) { clock = 72; }
static void leave(void) { vendor_runtime(); }

int main(void) {
  return table[144 / clock]; // alarm: out-of-bounds
}

void Reset_Handler(void) {
  set_up_clock();
  leave();
}
