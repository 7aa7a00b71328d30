// Only a store runs the model of a register, so any other write to one is not passed over.
// options: -- --target=thumbv7m-none-eabi -ffreestanding
// incomplete: writes an interrupt register
int main(void) { __builtin_memset((void *)0xe000e100, 0xff, 8); }
