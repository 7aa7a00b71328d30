// Linker symbols may be compared, subtracted and copied between, and each comparison has both outcomes.
// options: -- --target=thumbv7m-none-eabi -ffreestanding
// options: -- --target=msp430-none-elf -ffreestanding
#include <stddef.h>
#include <stdint.h>

extern uint32_t _sidata[], _sdata[], _edata[], _sbss, _ebss;
extern char heap_start, heap_end, _reserve_size;

static int kept = 1, table[2];

static void clear(char *from, char *to) {
  while (from < to)
    *from++ = 0;
}

int main(void) {
  __builtin_memcpy(_sdata, _sidata, (char *)_edata - (char *)_sdata);
  __builtin_memset(&_sbss, 0, (uintptr_t)&_ebss - (uintptr_t)&_sbss);
  for (size_t i = 0; i < (size_t)(_edata - _sdata); i++)
    _sdata[i] = _sidata[i];
  clear(&heap_start, &heap_end);
  *(uint32_t *)(((uintptr_t)&heap_start + 7) & ~(uintptr_t)7) = 0;
  int words = 0;
  for (uint32_t *to = &_sbss; to != &_ebss; to++) {
    *to = 0;
    words = 2;
  }
  table[words] = 1 / kept; // alarm: out-of-bounds
  uint32_t *first = &_sbss;
  if (first == &_ebss)
    table[kept + 1] = 0; // alarm: out-of-bounds
  if ((uintptr_t)&_reserve_size == 0)
    table[kept + 2] = 0; // alarm: out-of-bounds
  return 0;
}
