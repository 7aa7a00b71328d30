// All uses of a handle whose object another task may not have created yet are one finding, and so are those after a deletion.
// options: -- --target=thumbv7m-none-eabi -ffreestanding
// message: verdict: 1 error and 2 warnings
// message: xEventGroupSetBits(late, 2)
// message: xQueueReceive(doomed
#include "kernel.h"

static EventGroupHandle_t volatile late;
static EventGroupHandle_t never;
static QueueHandle_t doomed, kept;

static void user(void *unused) {
  for (int item = 0;; vTaskDelay(1)) {
    xEventGroupSetBits(late, 1); // alarm: null-dereference
    xEventGroupSetBits(late, 2);
    if (INPUT)
      xEventGroupSetBits(never, 2); // alarm: null-dereference
    xQueueSend(doomed, &item, 0);    // alarm: dangling-pointer
    xQueueReceive(doomed, &item, 0);
    xQueueSend(kept, &item, 0);
  }
}

static void manager(void *unused) {
  late = xEventGroupCreate();
  vQueueDelete(doomed); // may: dangling-pointer
  vTaskDelete(0);
}

int main(void) {
  doomed = xQueueCreate(1, sizeof(int));
  kept = xQueueCreate(1, sizeof(int));
  START(user, 2);
  START(manager, 1);
  vTaskStartScheduler();
}
