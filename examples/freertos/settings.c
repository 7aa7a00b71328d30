#include "doser.h"

static SemaphoreHandle_t lock;
static struct settings current = {.flow = 0, .gain = 1};

void settings_init(void) { lock = xSemaphoreCreateMutex(); }

struct settings settings_get(void) {
  xSemaphoreTake(lock, portMAX_DELAY);
  struct settings copy = current;
  xSemaphoreGive(lock);
  return copy;
}

void settings_set(struct settings settings) {
  xSemaphoreTake(lock, portMAX_DELAY);
  current = settings;
  xSemaphoreGive(lock);
}
