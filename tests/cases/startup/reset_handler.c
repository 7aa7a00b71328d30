// The analysis starts at the reset slot's function, and runs the constructors just before `main`.
// options: -- --target=thumbv7m-none-eabi -ffreestanding
// message: threads      main
// assumes: accesses through linker symbols are valid
extern unsigned _data_load, _data, _edata, _stack;
extern void (*__init_array_start[])(void), (*__init_array_end[])(void);

static int clock, period, runs, table[2];

static void set_up_clock(void) { clock = 72; }

__attribute__((constructor)) static void set_up_timer(void) {
  period = 720 / clock;
  runs++;
}

int main(void) {
  table[runs] = 1 / period;
  return table[period]; // alarm: out-of-bounds
}

void begin(void) {
  for (volatile unsigned *from = &_data_load, *to = &_data; to < &_edata;)
    *to++ = *from++;
  set_up_clock();
  for (void (**function)(void) = __init_array_start; function != __init_array_end; function++)
    (*function)();
  main();
}

__attribute__((section(".vectors"))) void *vectors[16] = {&_stack, begin};
