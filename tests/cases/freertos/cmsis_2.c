// CMSIS-RTOS 2 has threads, locks, queues, pools and timers, and refuses to wait in a handler.
// options: -- --target=thumbv7m-none-eabi -ffreestanding -fshort-enums
#include "kernel.h"

typedef enum { osOK, osError = -1, osStatusReserved = 0x7fffffff } osStatus_t;
typedef struct { const char *name; uint32_t attr_bits; void *cb_mem; uint32_t cb_size; void *stack_mem; uint32_t stack_size; int32_t priority; } osThreadAttr_t;
typedef struct { const char *name; uint32_t attr_bits; void *cb_mem; uint32_t cb_size; } osMutexAttr_t;
typedef enum { osTimerOnce, osTimerPeriodic } osTimerType_t;
osStatus_t osKernelInitialize(void), osKernelStart(void), osDelay(uint32_t), osTimerStart(void *, uint32_t);
void *osThreadNew(void (*)(void *), void *, const osThreadAttr_t *), *osMutexNew(const osMutexAttr_t *);
void *osMessageQueueNew(uint32_t, uint32_t, const void *), *osMemoryPoolNew(uint32_t, uint32_t, const void *);
void *osMemoryPoolAlloc(void *, uint32_t), *osTimerNew(void (*)(void *), osTimerType_t, void *, const void *);
osStatus_t osMutexAcquire(void *, uint32_t), osMutexRelease(void *), osMemoryPoolFree(void *, void *);
osStatus_t osMessageQueuePut(void *, const void *, uint8_t, uint32_t), osMessageQueueGet(void *, void *, uint8_t *, uint32_t);

static void *mutex, *queue, *pool;
static int locked, exposed, table[4];

static void on_receive(void) {
  int index = 3;
  osMessageQueuePut(queue, &index, 0, 0);
  osMessageQueuePut(queue, &index, 0, 10); // alarm: assertion
  osDelay(1); // alarm: assertion
}

static void on_timer(void *index) {
  int own[2];
  own[(uintptr_t)index] = 1; // alarm: out-of-bounds
}

static void worker(void *unused) {
  for (int index;; osDelay(1)) {
    osMutexAcquire(mutex, 0xffffffff);
    osMutexAcquire(mutex, 0xffffffff);
    osMutexRelease(mutex);
    locked = 1;
    if (osMessageQueueGet(queue, &index, 0, 10) == osOK)
      table[index] = 1;
    osMutexRelease(mutex);
    exposed = 1; // alarm: data-race
    char *block = osMemoryPoolAlloc(pool, 0xffffffff);
    block[7] = 0;
    if (INPUT)
      block[8] = 0; // alarm: out-of-bounds
    osMemoryPoolFree(pool, block);
  }
}

int main(void) {
  osKernelInitialize();
  mutex = osMutexNew(&(osMutexAttr_t){.attr_bits = 1});
  queue = osMessageQueueNew(4, sizeof(int), 0);
  pool = osMemoryPoolNew(4, 8, 0);
  osTimerStart(osTimerNew(on_timer, osTimerPeriodic, (void *)2, 0), 10);
  osThreadNew(worker, 0, &(osThreadAttr_t){.name = "worker", .priority = 32});
  osThreadNew(worker, 0, 0);
  NVIC_PRIORITY[0] = 0x50;
  NVIC_ENABLE = 1;
  osKernelStart();
}

VECTORS([16] = on_receive);
