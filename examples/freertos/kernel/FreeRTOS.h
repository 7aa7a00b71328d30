// The little of FreeRTOS that this example uses, so that it needs no download. A real project has the kernel's headers.
#pragma once

#include <stdint.h>

#include "FreeRTOSConfig.h"

typedef long BaseType_t;
typedef unsigned long UBaseType_t;
typedef uint32_t TickType_t;
typedef struct task *TaskHandle_t;
typedef struct queue *QueueHandle_t, *SemaphoreHandle_t;

#define pdFALSE 0
#define pdTRUE 1
#define portMAX_DELAY ((TickType_t)-1)

BaseType_t xTaskCreate(void (*body)(void *), const char *name, uint32_t stack_words, void *argument,
                       UBaseType_t priority, TaskHandle_t *created);
void vTaskStartScheduler(void);
void vTaskDelay(TickType_t ticks);

void vPortEnterCritical(void);
void vPortExitCritical(void);
#define taskENTER_CRITICAL() vPortEnterCritical()
#define taskEXIT_CRITICAL() vPortExitCritical()
#define portYIELD_FROM_ISR(woken)                  \
  do {                                             \
    if (woken)                                     \
      *(volatile uint32_t *)0xe000ed04 = 1u << 28; \
  } while (0)

QueueHandle_t xQueueGenericCreate(UBaseType_t length, UBaseType_t item_bytes, uint8_t type);
BaseType_t xQueueGenericSend(QueueHandle_t queue, const void *item, TickType_t ticks, BaseType_t position);
BaseType_t xQueueGenericSendFromISR(QueueHandle_t queue, const void *item, BaseType_t *woken, BaseType_t position);
BaseType_t xQueueReceive(QueueHandle_t queue, void *item, TickType_t ticks);
#define xQueueCreate(length, item_bytes) xQueueGenericCreate(length, item_bytes, 0)
#define xQueueSendFromISR(queue, item, woken) xQueueGenericSendFromISR(queue, item, woken, 0)

QueueHandle_t xQueueCreateMutex(uint8_t type);
BaseType_t xQueueSemaphoreTake(QueueHandle_t queue, TickType_t ticks);
#define xSemaphoreCreateMutex() xQueueCreateMutex(1)
#define xSemaphoreTake(semaphore, ticks) xQueueSemaphoreTake(semaphore, ticks)
#define xSemaphoreGive(semaphore) xQueueGenericSend(semaphore, 0, 0, 0)
