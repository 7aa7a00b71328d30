#include "board.h"
#include "doser.h"

enum { PERIOD = 100, FULL_POWER = 1000 };

void pump_task(void *unused) {
  for (;; vTaskDelay(PERIOD)) {
    struct settings settings = settings_get();
    uint32_t flow = meter_take_pulses();
    uint32_t power = flow < settings.flow ? (settings.flow - flow) * 8 / settings.gain : 0;
    // The pump stops when nobody has been at the console for a minute.
    PUMP_POWER = console_is_silent() ? 0 : power < FULL_POWER ? power : FULL_POWER;
  }
}
