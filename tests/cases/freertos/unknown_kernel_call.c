// A kernel function that the model lacks might switch tasks or start one, so it does not pass as unknown.
// options: -- --target=thumbv7m-none-eabi -ffreestanding
// incomplete: xTaskSpawnLater
#include "kernel.h"

void xTaskSpawnLater(void);

static void worker(void *unused) {
  for (;;)
    xTaskSpawnLater();
}

int main(void) {
  START(worker, 1);
  vTaskStartScheduler();
}
