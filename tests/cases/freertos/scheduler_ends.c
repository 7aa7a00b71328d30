// On a host, main goes on with the tasks' results once the scheduler ends.
// options:
#include "kernel.h"

static int period, result = 1;

static void worker(void *argument) {
  result = *(int *)argument - 1; // may: data-race
  vTaskEndScheduler();
}

int main(void) {
  xTaskCreate(worker, "worker", 128, &result, 1, 0);
  period = result;
  vTaskStartScheduler();
  return 1 / result; // alarm: division-by-zero // may: data-race
}
