// A write through an unknown pointer is one finding. It does not make every later kernel call one too.
// options: -- --target=thumbv7m-none-eabi -ffreestanding
// assumes: no invalid pointer overwrites the kernel's memory
#include "kernel.h"

static QueueHandle_t mutex;
static int shared;

static void on_timer(TimerHandle_t timer) {
  xSemaphoreTake(mutex, portMAX_DELAY);
  shared = 1;
  xSemaphoreGive(mutex);
}

static void worker(void *unused) {
  for (;;) {
    *(char *)INPUT = 0; // alarm: invalid-pointer // may: null-dereference
    xSemaphoreTake(mutex, portMAX_DELAY);
    shared = 2;
    xSemaphoreGive(mutex);
  }
}

int main(void) {
  mutex = xSemaphoreCreateMutex();
  xTimerStart(xTimerCreate("timer", 10, 1, 0, on_timer), 0);
  START(worker, 1);
  vTaskStartScheduler();
}
