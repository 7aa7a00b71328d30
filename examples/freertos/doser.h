#pragma once

#include "FreeRTOS.h"

struct settings {
  // In pulses of the flow meter for each period.
  uint32_t flow;
  uint32_t gain;
};

void settings_init(void);
struct settings settings_get(void);
void settings_set(struct settings settings);

void console_init(void);
void console_task(void *unused);
int console_is_silent(void);
void UART_IRQHandler(void);

void meter_init(void);
uint32_t meter_take_pulses(void);
void METER_IRQHandler(void);

void pump_task(void *unused);
