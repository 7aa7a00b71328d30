#include "board.h"
#include "doser.h"

static volatile uint32_t pulses;

// No pulse may be missed, so the meter is the most urgent handler.
void meter_init(void) { enable_line(METER_LINE, 2); }

void METER_IRQHandler(void) {
  METER_ACKNOWLEDGE = 1;
  pulses++;
}

uint32_t meter_take_pulses(void) {
  taskENTER_CRITICAL();
  uint32_t count = pulses;
  pulses = 0;
  taskEXIT_CRITICAL();
  return count;
}
