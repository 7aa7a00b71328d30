// CMSIS-RTOS 1 has threads, mutexes, messages and mail.
// options: -- --target=thumbv7m-none-eabi -ffreestanding
#include "kernel.h"

typedef enum { osOK, osEventMessage = 0x10, osEventMail = 0x20, osStatusReserved = 0x7fffffff } osStatus;
typedef struct { char *name; void (*pthread)(const void *); int16_t tpriority; uint32_t instances, stacksize; } osThreadDef_t;
typedef struct { uint32_t dummy; } osMutexDef_t;
typedef struct { uint32_t queue_sz, item_sz; } osMessageQDef_t, osMailQDef_t;
typedef struct { osStatus status; union { uint32_t v; void *p; } value; void *def; } osEvent;
osStatus osKernelStart(void), osDelay(uint32_t), osMutexWait(void *, uint32_t), osMutexRelease(void *);
osStatus osMessagePut(void *, uint32_t, uint32_t), osMailPut(void *, void *);
void *osThreadCreate(const osThreadDef_t *, void *), *osMutexCreate(const osMutexDef_t *), *osMailAlloc(void *, uint32_t);
void *osMessageCreate(const osMessageQDef_t *, void *), *osMailCreate(const osMailQDef_t *, void *);
osEvent osMessageGet(void *, uint32_t), osMailGet(void *, uint32_t);

static void *mutex, *messages, *mail;
static int locked, exposed, table[4];

static void update(void) {
  if (osMutexWait(mutex, 10) == osOK) {
    locked = 1;
    osMutexRelease(mutex);
  }
  exposed = 1; // alarm: data-race
}

static void sender(const void *unused) {
  for (;; osDelay(1)) {
    update();
    osMessagePut(messages, 3, 0);
    int *letter = osMailAlloc(mail, 0);
    if (letter) {
      *letter = 4;
      osMailPut(mail, letter);
    }
  }
}

static void receiver(const void *unused) {
  for (;;) {
    update();
    osEvent event = osMessageGet(messages, 10);
    if (event.status == osEventMessage)
      table[event.value.v] = 1;
    event = osMailGet(mail, 10);
    if (event.status == osEventMail)
      table[*(int *)event.value.p] = 1; // alarm: out-of-bounds
  }
}

int main(void) {
  mutex = osMutexCreate(&(osMutexDef_t){0});
  messages = osMessageCreate(&(osMessageQDef_t){4, 2}, 0);
  mail = osMailCreate(&(osMailQDef_t){4, sizeof(int)}, 0);
  osThreadCreate(&(osThreadDef_t){"sender", sender, -1, 0, 128}, 0);
  osThreadCreate(&(osThreadDef_t){"receiver", receiver, 1, 0, 128}, 0);
  osKernelStart();
}
