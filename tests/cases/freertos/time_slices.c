// Equals take turns at any point: by default, and before version 11 even without time slices.
// options: -- --target=thumbv7m-none-eabi -ffreestanding
// options: -- --target=thumbv7m-none-eabi -ffreestanding -DconfigUSE_TIME_SLICING=0 -DtskKERNEL_VERSION_MAJOR=10
// options: -- --target=thumbv7m-none-eabi -ffreestanding -DconfigUSE_TIME_SLICING=0 -DconfigNUMBER_OF_CORES=2
#include "kernel.h"

static int shared;

static void worker(void *unused) {
  for (;; vTaskDelay(1))
    shared = 1; // alarm: data-race
}

int main(void) {
  START(worker, 1);
  START(worker, 1);
  vTaskStartScheduler();
}
