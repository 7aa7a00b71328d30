// FreeRTOS 10 and 11, with CMSIS-RTOS 1 and 2 on top. docs/freertos.md describes the model for users.
//
// It keeps what an object is and which values it may hold, but no counts: any call that can find a queue full or
// empty may do so. The list functions (vListInitialise, vListInitialiseItem, vListInsert, vListInsertEnd and
// uxListRemove) do not schedule, so they stay part of the program.
//
// loaded-by: vTaskStartScheduler xTaskCreate xTaskCreateStatic xTaskCreateAffinitySet xTaskCreateStaticAffinitySet
// loaded-by: xTaskCreateRestricted xTaskCreateRestrictedStatic xTaskCreatePinnedToCore xTimerCreate xTimerCreateStatic
// loaded-by: xQueueGenericCreate xQueueGenericCreateStatic xQueueCreateMutex xQueueCreateMutexStatic
// loaded-by: xQueueCreateCountingSemaphore xQueueCreateCountingSemaphoreStatic xEventGroupCreate
// loaded-by: xEventGroupCreateStatic xStreamBufferGenericCreate xStreamBufferGenericCreateStatic pvPortMalloc
// loaded-by: osKernelStart osThreadNew osThreadCreate MPU_xTaskCreate MPU_xTaskCreateStatic
// loaded-by-definition: xTaskIncrementTick
//
// replaces-files-with: xTaskIncrementTick xQueueGenericSend xTimerCreateTimerTask xEventGroupWaitBits xStreamBufferSend
// replaces-files-with: xCoRoutineCreate xPortStartScheduler pxPortInitialiseStack vStartFirstTask
// replaces-files-with: vPortInitialiseBlocks vPortDefineHeapRegions vPortHeapResetState osKernelStart
// replaces-files-with: MPU_xTaskGetTickCount MPU_xTaskGetTickCountImpl
//
// configured-by: FreeRTOS.h
//
// reserves: xTask* vTask* uxTask* ulTask* eTask* pcTask* pvTask* xQueue* vQueue* uxQueue* ucQueue* pcQueue*
// reserves: xTimer* vTimer* uxTimer* pcTimer* pvTimer* xEventGroup* vEventGroup* uxEventGroup*
// reserves: xStreamBuffer* vStreamBuffer* uxStreamBuffer* ucStreamBuffer* xCoRoutine* vCoRoutine*
// reserves: xPort* vPort* ulPort* uxPort* pvPort* pxPort* ulSetInterruptMask* vClearInterruptMask*
// reserves: MPU_x* MPU_v* MPU_u* MPU_p* MPU_e*
// reserves: osKernel* osThread* osDelay* osTimer* osEventFlags* osMutex* osRecursiveMutex* osSemaphore* osMessage*
// reserves: osMemoryPool* osPool* osMail* osSignal* osWait osAbortDelay osSystickHandler

#include <threadproof_model.h>

#include "settings.h"

#if IS_PARALLEL
TP_PARALLEL_SCHEDULER;
#elif STARTS_SCHEDULER
TP_PRIORITY_SCHEDULER;
#endif

#include "objects.h"

#include "port.c"

#include "calls.c"
#include "heap.c"

#include "objects.c"
#include "turns.c"

#include "tasks.c"

#include "events.c"
#include "notifications.c"
#include "semaphores.c"
#include "statistics.c"
#include "streams.c"

#include "queues.c"
#include "timers.c"

#include "scheduler.c"

#include "cmsis.c"
#if IS_CMSIS_1
#include "cmsis1.c"
#else
#include "cmsis2.c"
#endif
