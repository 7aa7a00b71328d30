// The registers of an imaginary Cortex-M4 board that doses a liquid.
#pragma once

#include <stdint.h>

#define REGISTER(address) (*(volatile uint32_t *)(address))

#define UART_DATA REGISTER(0x40001000)
#define METER_ACKNOWLEDGE REGISTER(0x40002000)
#define PUMP_POWER REGISTER(0x40003000)

enum line { UART_LINE, METER_LINE };

// A smaller level is more urgent.
static inline void enable_line(enum line line, uint8_t level) {
  ((volatile uint8_t *)0xe000e400)[line] = level << 4;
  REGISTER(0xe000e100) = 1u << line;
}
