// Callbacks run one at a time in the timer task, each with its own timer. One that is never started never runs.
// options: -- --target=thumbv7m-none-eabi -ffreestanding
// options: -- --target=avr -mmcu=atmega328p -ffreestanding
#define configUSE_TIMERS 1
#define configTIMER_TASK_PRIORITY (configMAX_PRIORITIES - 1)
#include "kernel.h"

static char small[2], large[8];
static int among_callbacks, with_task, masked, zero;

static void on_small(TimerHandle_t timer) {
  char *bytes = pvTimerGetTimerID(timer);
  bytes[1] = among_callbacks = masked = 1;
  with_task = 1; // alarm: data-race
}

static void on_large(TimerHandle_t timer) {
  char *bytes = pvTimerGetTimerID(timer);
  bytes[7] = among_callbacks = 2;
}

static void on_unused(TimerHandle_t timer) { masked = 1 / zero; }

static void deferred(void *bytes, uint32_t index) {
  ((char *)bytes)[index] = 0; // alarm: out-of-bounds
}

static void worker(void *unused) {
  for (;; vTaskDelay(1)) {
    with_task = 2; // alarm: data-race
    vTaskSuspendAll();
    masked = 2;
    xTaskResumeAll();
    xTimerPendFunctionCall(deferred, small, 2, 0);
  }
}

int main(void) {
  xTimerStart(xTimerCreate("small", 10, 1, small, on_small), 0);
  xTimerStart(xTimerCreate("large", 10, 1, large, on_large), 0);
  xTimerCreate("unused", 10, 1, 0, on_unused);
  START(worker, 1);
  vTaskStartScheduler();
}
