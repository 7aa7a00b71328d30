/* FLASH and RAM come from the command line. QEMU loads each section where it runs, and clears the RAM. */
ENTRY(Reset_Handler)
SECTIONS {
  .text FLASH : { KEEP(*(.isr_vector)) *(.text*) *(.rodata*) }
  .data RAM : { *(.data*) *(.bss*) }
  _estack = RAM + 0x2000;
  /DISCARD/ : { *(.ARM.exidx*) }
}
