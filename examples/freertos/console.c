#include "board.h"
#include "doser.h"

enum { RECIPES = 4, LONGEST_SILENCE = 60000 };

static const struct settings recipes[RECIPES] = {{0, 1}, {40, 4}, {120, 2}, {400, 1}};
static QueueHandle_t digits;
static uint32_t silent_ticks;

void console_init(void) {
  digits = xQueueCreate(8, sizeof(uint8_t));
  enable_line(UART_LINE, 6);
}

void UART_IRQHandler(void) {
  BaseType_t woken = pdFALSE;
  uint8_t digit = UART_DATA - '0';
  if (digit <= RECIPES)
    xQueueSendFromISR(digits, &digit, &woken);
  portYIELD_FROM_ISR(woken);
}

void vApplicationTickHook(void) {
  if (silent_ticks < LONGEST_SILENCE)
    silent_ticks++;
}

int console_is_silent(void) {
  taskENTER_CRITICAL();
  int is_silent = silent_ticks >= LONGEST_SILENCE;
  taskEXIT_CRITICAL();
  return is_silent;
}

void console_task(void *unused) {
  for (;;) {
    uint8_t digit;
    xQueueReceive(digits, &digit, portMAX_DELAY);
    settings_set(recipes[digit]);
    taskENTER_CRITICAL();
    silent_ticks = 0;
    taskEXIT_CRITICAL();
  }
}
