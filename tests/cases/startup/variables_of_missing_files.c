// A variable that a missing file defines, or a device, is no linker symbol.
// options: -- --target=thumbv7m-none-eabi -ffreestanding
struct port { int words[4]; };
extern struct port first, second;
extern int _level, counts[4];
extern volatile int _status;

static int word(struct port *port, int index) { return port->words[0] + 0 * index; }

int main(void) {
  if (&first == &second)
    return 1 / (word(&first, 0) & 0);
  _level = 2;
  counts[_level] = 0;
  int *past = counts;
  past[_status & 4] = 0; // alarm: out-of-bounds
  return 0;
}
