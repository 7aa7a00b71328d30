// With no FreeRTOSConfig.h, a critical section may set BASEPRI to any limit, but not to 0.
// options: -- --target=thumbv7m-none-eabi -ffreestanding
#include "core.h"

long xTaskCreate(void (*body)(void *), const char *name, uint32_t words, void *argument, unsigned long priority,
                 void **created);
void vTaskStartScheduler(void);
void vPortEnterCritical(void);
void vPortExitCritical(void);

static void task(void *unused) {
  for (;;) {
    vPortEnterCritical();
    INPUT = 1 / READ(basepri);
    INPUT = 1 / (READ(basepri) - 0xa0); // alarm: division-by-zero
    vPortExitCritical();
  }
}

int main(void) {
  xTaskCreate(task, "task", 128, 0, 1, 0);
  vTaskStartScheduler();
}
