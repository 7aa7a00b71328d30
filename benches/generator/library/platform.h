/* The board and the kernel, as the application sees them. */
#ifndef PLATFORM_H
#define PLATFORM_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* The board supplies these. A read may return any word. */
uint32_t bus_read(uint32_t channel);
void bus_write(uint32_t channel, uint32_t word);
void board_wait(uint32_t microseconds);

#ifdef ONE_THREAD
typedef int Lock;
#else
#include <pthread.h>
typedef pthread_mutex_t Lock;
#endif

void os_create_lock(Lock *lock);
void os_lock(Lock *lock);
void os_unlock(Lock *lock);
void os_start_task(void *(*entry)(void *), int priority);

#endif
