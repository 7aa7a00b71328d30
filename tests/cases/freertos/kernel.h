// What the cases use of FreeRTOS 11. A case may define the configuration's macros before it includes this.
#include <stddef.h>
#include <stdint.h>

#ifndef configUSE_PREEMPTION
#define configUSE_PREEMPTION 1
#endif
#ifndef INCLUDE_vTaskSuspend
#define INCLUDE_vTaskSuspend 1
#endif
#ifndef configMAX_SYSCALL_INTERRUPT_PRIORITY
#define configMAX_SYSCALL_INTERRUPT_PRIORITY (5 << 4)
#endif
#ifndef configMAX_PRIORITIES
#define configMAX_PRIORITIES 8
#endif
#ifndef tskKERNEL_VERSION_MAJOR
#define tskKERNEL_VERSION_MAJOR 11
#endif

#ifdef __AVR__
typedef signed char BaseType_t;
typedef unsigned char UBaseType_t, StackType_t;
typedef uint16_t TickType_t;
#else
typedef long BaseType_t;
typedef unsigned long UBaseType_t, StackType_t;
typedef uint32_t TickType_t;
#endif
#define portMAX_DELAY ((TickType_t)-1)

typedef struct task *TaskHandle_t;
typedef struct queue *QueueHandle_t;
typedef struct timer *TimerHandle_t;
typedef struct group *EventGroupHandle_t;
typedef struct stream *StreamBufferHandle_t;
typedef struct { void *words[20]; } StaticTask_t, StaticQueue_t;
typedef enum { eNoAction, eSetBits, eIncrement, eSetValueWithOverwrite } eNotifyAction;

BaseType_t xTaskCreate(void (*)(void *), const char *, uint16_t, void *, UBaseType_t, TaskHandle_t *);
TaskHandle_t xTaskCreateStatic(void (*)(void *), const char *, uint32_t, void *, UBaseType_t, StackType_t *, StaticTask_t *);
#define START(body, priority) xTaskCreate(body, #body, 128, 0, priority, 0)
void vTaskStartScheduler(void), vTaskEndScheduler(void), vTaskSuspendAll(void);
BaseType_t xTaskResumeAll(void), xTaskAbortDelay(TaskHandle_t);
void vTaskDelay(TickType_t), vTaskDelete(TaskHandle_t), vTaskSuspend(TaskHandle_t), vTaskResume(TaskHandle_t);
void vTaskPrioritySet(TaskHandle_t, UBaseType_t);
TaskHandle_t xTaskGetCurrentTaskHandle(void), xTaskGetHandle(const char *);
void vPortEnterCritical(void), vPortExitCritical(void), vPortYield(void);
void *pvPortMalloc(size_t), vPortFree(void *);

BaseType_t xTaskGenericNotify(TaskHandle_t, UBaseType_t, uint32_t, eNotifyAction, uint32_t *);
BaseType_t xTaskGenericNotifyWait(UBaseType_t, uint32_t, uint32_t, uint32_t *, TickType_t);
uint32_t ulTaskGenericNotifyTake(UBaseType_t, BaseType_t, TickType_t);

QueueHandle_t xQueueGenericCreate(UBaseType_t, UBaseType_t, uint8_t);
QueueHandle_t xQueueGenericCreateStatic(UBaseType_t, UBaseType_t, uint8_t *, StaticQueue_t *, uint8_t);
QueueHandle_t xQueueCreateMutex(uint8_t), xQueueCreateMutexStatic(uint8_t, StaticQueue_t *);
QueueHandle_t xQueueCreateCountingSemaphore(UBaseType_t, UBaseType_t), xQueueCreateSet(UBaseType_t);
BaseType_t xQueueGenericSend(QueueHandle_t, const void *, TickType_t, BaseType_t);
BaseType_t xQueueGenericSendFromISR(QueueHandle_t, const void *, BaseType_t *, BaseType_t);
BaseType_t xQueueReceive(QueueHandle_t, void *, TickType_t), xQueueSemaphoreTake(QueueHandle_t, TickType_t);
BaseType_t xQueueTakeMutexRecursive(QueueHandle_t, TickType_t), xQueueGiveMutexRecursive(QueueHandle_t);
BaseType_t xQueueGiveFromISR(QueueHandle_t, BaseType_t *), xQueueAddToSet(QueueHandle_t, QueueHandle_t);
QueueHandle_t xQueueSelectFromSet(QueueHandle_t, TickType_t);
void vQueueDelete(QueueHandle_t);
#define xQueueCreate(length, bytes) xQueueGenericCreate(length, bytes, 0)
#define xQueueSend(queue, item, ticks) xQueueGenericSend(queue, item, ticks, 0)
#define xSemaphoreCreateMutex() xQueueCreateMutex(1)
#define xSemaphoreCreateBinary() xQueueGenericCreate(1, 0, 3)
#define xSemaphoreTake xQueueSemaphoreTake
#define xSemaphoreGive(semaphore) xQueueGenericSend(semaphore, 0, 0, 0)

TimerHandle_t xTimerCreate(const char *, TickType_t, BaseType_t, void *, void (*)(TimerHandle_t));
BaseType_t xTimerGenericCommandFromTask(TimerHandle_t, BaseType_t, TickType_t, BaseType_t *, TickType_t);
BaseType_t xTimerPendFunctionCall(void (*)(void *, uint32_t), void *, uint32_t, TickType_t);
void *pvTimerGetTimerID(TimerHandle_t);
#define xTimerStart(timer, ticks) xTimerGenericCommandFromTask(timer, 1, 0, 0, ticks)

EventGroupHandle_t xEventGroupCreate(void);
TickType_t xEventGroupWaitBits(EventGroupHandle_t, TickType_t, BaseType_t, BaseType_t, TickType_t);
TickType_t xEventGroupSetBits(EventGroupHandle_t, TickType_t);

StreamBufferHandle_t xStreamBufferGenericCreate(size_t, size_t, BaseType_t, void (*)(), void (*)());
size_t xStreamBufferSend(StreamBufferHandle_t, const void *, size_t, TickType_t);
size_t xStreamBufferReceive(StreamBufferHandle_t, void *, size_t, TickType_t);

#define INPUT (*(volatile uint32_t *)0x40000000)
#define NVIC_ENABLE (*(volatile uint32_t *)0xe000e100)
#define NVIC_PRIORITY ((volatile uint8_t *)0xe000e400)
#define VECTORS(...) \
  __attribute__((section(".isr_vector"), used)) static void (*const vectors[])(void) = {[1] = (void (*)(void))main, __VA_ARGS__}
