// A task waits for a signal, a rendezvous or a block while it holds the mutex that the other side needs first.
// options: -- --target=thumbv7m-none-eabi -ffreestanding
#include "kernel.h"

TickType_t xEventGroupSync(EventGroupHandle_t, TickType_t, TickType_t, TickType_t);
void *osMemoryPoolNew(uint32_t, uint32_t, const void *), *osMemoryPoolAlloc(void *, uint32_t);
int32_t osMemoryPoolFree(void *, void *);

static QueueHandle_t bus, ready, given_freely;
static EventGroupHandle_t group;
static void *pool;

static void client(void *unused) {
  xSemaphoreTake(bus, portMAX_DELAY);
  xSemaphoreTake(given_freely, portMAX_DELAY);
  xSemaphoreTake(ready, portMAX_DELAY); // alarm: deadlock
  xEventGroupSync(group, 1, 3, 10);
  xEventGroupSync(group, 1, 3, portMAX_DELAY); // alarm: deadlock
  osMemoryPoolAlloc(pool, 10);
  osMemoryPoolAlloc(pool, 0xffffffff); // alarm: deadlock
  xSemaphoreGive(bus);
  vTaskDelete(0);
}

static void server(void *block) {
  xSemaphoreTake(bus, portMAX_DELAY); // alarm: deadlock
  xSemaphoreGive(bus);
  xSemaphoreGive(ready);
  xEventGroupSync(group, 2, 3, portMAX_DELAY);
  osMemoryPoolFree(pool, block);
  vTaskDelete(0);
}

static void starter(void *unused) {
  xSemaphoreGive(given_freely);
  vTaskDelete(0);
}

int main(void) {
  bus = xSemaphoreCreateMutex();
  ready = xSemaphoreCreateBinary();
  given_freely = xSemaphoreCreateBinary();
  group = xEventGroupCreate();
  pool = osMemoryPoolNew(1, 8, 0);
  START(client, 2);
  xTaskCreate(server, "server", 128, osMemoryPoolAlloc(pool, 0), 1, 0);
  START(starter, 1);
  vTaskStartScheduler();
}
