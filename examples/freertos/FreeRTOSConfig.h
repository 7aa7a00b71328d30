#pragma once

#define configUSE_PREEMPTION 1
#define configMAX_PRIORITIES 4
#define configUSE_TICK_HOOK 1
#define INCLUDE_vTaskSuspend 1

// The chip has four bits of priority. Handlers from level 5 down may call the kernel, and critical sections mask them.
#define configMAX_SYSCALL_INTERRUPT_PRIORITY (5 << 4)
