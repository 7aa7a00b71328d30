// Unused functions, unused tables, and a table that is in a section for speed are no gap.
// options:
// options: -- --target=thumbv7m-none-eabi -ffreestanding
// message: 1 referred to but never reached: stop; 2 unused and never reached:
static int state;

void open_port(void) { state = 1; }
void close_port(void) { state = 2; }
void (*operations[])(void) = {open_port, close_port};

static void go(void) { state = 3; }
static void stop(void) { state = 4; }
__attribute__((section(".fast"))) static void (*const motor[])(void) = {go, stop};

int main(void) {
  motor[state]();
  return 0;
}
