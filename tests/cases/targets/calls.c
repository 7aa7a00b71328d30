// Variadic arguments, structures by value, function pointers and interrupts, under each target's conventions.
// options: --scheduler priority -- --target=thumbv7m-none-eabi -ffreestanding
// options: --scheduler priority -- --target=aarch64-none-elf -ffreestanding
// options: --scheduler priority -- --target=powerpc-none-eabi -ffreestanding
// options: --scheduler priority -- --target=riscv32-none-elf -ffreestanding
// options: --scheduler priority -- --target=msp430 -ffreestanding
// options: --scheduler priority -- --target=avr -mmcu=atmega328p -ffreestanding
#include <stdarg.h>
#include <threadproof.h>

struct range {
  long low, high, step;
};

char table[8];
long masked, bare;

static long second(int count, ...) {
  va_list list;
  va_start(list, count);
  va_arg(list, int);
  long value = va_arg(list, long);
  va_end(list);
  return value;
}

static struct range widen(struct range range) { return (struct range){range.low, range.high + range.step, range.step}; }
static struct range (*volatile adjust)(struct range) = widen;

static void on_tick(void) {
  masked = 1;
  bare = 1; // alarm: data-race
}

static void background(void *unused) {
  tp_disable_interrupts();
  masked = 0;
  tp_enable_interrupts();
  bare = 0; // alarm: data-race
  table[second(2, 100, 7L)] = 1;
  struct range range = adjust((struct range){0, 6, 1});
  table[range.high] = 1;
  table[adjust(range).high] = 1; // alarm: out-of-bounds
}

int main(void) {
  tp_declare_interrupt(on_tick, 1);
  tp_declare_thread(background, 0, 1);
  tp_start();
}
