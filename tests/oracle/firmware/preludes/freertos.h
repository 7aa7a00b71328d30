typedef struct tskTaskControlBlock *TaskHandle_t;
typedef struct QueueDefinition *QueueHandle_t;
long xTaskCreate(void (*)(void *), const char *, uint32_t, void *, unsigned long, TaskHandle_t *);
void vTaskStartScheduler(void), vTaskDelay(uint32_t), vTaskPrioritySet(TaskHandle_t, unsigned long);
void vTaskSuspend(TaskHandle_t), vTaskResume(TaskHandle_t);
void vPortEnterCritical(void), vPortExitCritical(void), vTaskSuspendAll(void);
long xTaskResumeAll(void);
QueueHandle_t xQueueGenericCreate(unsigned long, unsigned long, uint8_t), xQueueCreateMutex(uint8_t);
long xQueueGenericSend(QueueHandle_t, const void *, uint32_t, long), xQueueReceive(QueueHandle_t, void *, uint32_t);
long xQueueGenericSendFromISR(QueueHandle_t, const void *, long *, long), xQueueReceiveFromISR(QueueHandle_t, void *, long *);
long xQueueSemaphoreTake(QueueHandle_t, uint32_t);
#define MUST(condition) do { if (!(condition)) { MASK(); for (;;) {} } } while (0)
#define YIELD() do { ICSR = 1u << 28; BARRIER(); } while (0)
