// On bare metal `printf` ends in the program's own `_write`.
// options: -- --target=thumbv7m-none-eabi -ffreestanding
int printf(const char *pattern, ...);

static char line[8];

int _write(int file, const char *text, int length) {
  for (int i = 0; i < length; i++)
    line[i] = text[i]; // alarm: out-of-bounds
  return length;
}

int main(void) { return printf("ready to go\n"); }
