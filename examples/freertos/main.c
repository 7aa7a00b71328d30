// A dosing pump. The console chooses a recipe, a flow meter counts what flows, and a control loop sets the power.

#include "doser.h"

int main(void) {
  settings_init();
  console_init();
  meter_init();
  xTaskCreate(console_task, "console", 256, 0, 1, 0);
  xTaskCreate(pump_task, "pump", 256, 0, 2, 0);
  vTaskStartScheduler();
  for (;;) {}
}
