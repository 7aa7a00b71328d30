// The project's configuration, port and types. Each default is for a program that shows none.

#define HAS_CONFIGURATION tp_has_macro(configUSE_PREEMPTION)
// It is 0 where the program does not include task.h.
#define KERNEL_VERSION tp_macro(tskKERNEL_VERSION_MAJOR, 0)

#define STARTS_SCHEDULER (tp_calls(vTaskStartScheduler) || tp_calls(osKernelStart))
#define HAS_SEVERAL_CORES                                                                                   \
  (tp_macro(configNUMBER_OF_CORES, 1) > 1 || tp_macro(configNUM_CORES, 1) > 1 ||                            \
   tp_calls(vTaskEnterCriticalFromISR) || tp_calls(xTaskCreateAffinitySet) || tp_calls(vTaskCoreAffinitySet) || \
   tp_calls(xTaskCreateStaticAffinitySet))
// Under the POSIX port, the host's own threads run beside the tasks.
#define IS_PARALLEL (HAS_SEVERAL_CORES || tp_calls(pthread_create))

#define PREEMPTS tp_macro(configUSE_PREEMPTION, 1)
// Before version 11, a task that wakes displaces one of its own priority, even without time slices.
#define SLICES (tp_macro(configUSE_TIME_SLICING, 1) || (KERNEL_VERSION > 0 && KERNEL_VERSION < 11))
#define TOP_PRIORITY (tp_macro(configMAX_PRIORITIES, 0x7fff) - 1)
#define WAITS_FOR_EVER tp_macro(INCLUDE_vTaskSuspend, !HAS_CONFIGURATION)
#define NOTIFICATIONS tp_macro(configTASK_NOTIFICATION_ARRAY_ENTRIES, HAS_CONFIGURATION ? 1 : 8)
#define LOCAL_POINTERS tp_macro(configNUM_THREAD_LOCAL_STORAGE_POINTERS, HAS_CONFIGURATION ? 0 : 8)
#define NAME_BYTES tp_macro(configMAX_TASK_NAME_LEN, 16)

#define HAS_IDLE_HOOK (tp_defines(vApplicationIdleHook) && tp_macro(configUSE_IDLE_HOOK, 1))
#define HAS_PASSIVE_IDLE_HOOK \
  (tp_defines(vApplicationPassiveIdleHook) && tp_macro(configUSE_PASSIVE_IDLE_HOOK, 1) && HAS_SEVERAL_CORES)
#define HAS_TICK_HOOK (tp_defines(vApplicationTickHook) && tp_macro(configUSE_TICK_HOOK, 1))
#define HAS_HEAP_HOOK (tp_defines(vApplicationMallocFailedHook) && tp_macro(configUSE_MALLOC_FAILED_HOOK, 1))
#define HAS_STACK_HOOK (tp_defines(vApplicationStackOverflowHook) && tp_macro(configCHECK_FOR_STACK_OVERFLOW, 1))
#define HAS_SLEEP_HOOK (tp_defines(vPortSuppressTicksAndSleep) && tp_macro(configUSE_TICKLESS_IDLE, 1))
#define HAS_TIMER_TASK tp_macro(configUSE_TIMERS, !HAS_CONFIGURATION)
#define HAS_TIMER_TASK_HOOK \
  (tp_defines(vApplicationDaemonTaskStartupHook) && tp_macro(configUSE_DAEMON_TASK_STARTUP_HOOK, 1))
#define HAS_STATIC_TASKS tp_macro(configSUPPORT_STATIC_ALLOCATION, !HAS_CONFIGURATION)

#define HAS_TIMERS \
  (tp_calls(xTimerCreate) || tp_calls(xTimerCreateStatic) || tp_calls(osTimerNew) || tp_calls(osTimerCreate))

#define IS_CMSIS_1                                                                                               \
  (tp_sizeof(osThreadDef_t) && !tp_sizeof(osThreadAttr_t) || tp_calls(osThreadCreate) && !tp_calls(osThreadNew))

#if defined(__ARM_ARCH_PROFILE) && __ARM_ARCH_PROFILE == 'M'
#define IS_CORTEX_M 1
#else
#define IS_CORTEX_M 0
#endif

#if defined(__unix__) || defined(__APPLE__) || defined(_WIN32)
#define IS_HOSTED 1
#else
#define IS_HOSTED 0
#endif

#define HAS_LIMIT tp_has_macro(configMAX_SYSCALL_INTERRUPT_PRIORITY)
#define KNOWS_LIMIT (tp_macro(configMAX_SYSCALL_INTERRUPT_PRIORITY, 0) > 0)
// Whatever the limit is, it covers the least urgent priority.
#define LIMIT (KNOWS_LIMIT ? tp_macro(configMAX_SYSCALL_INTERRUPT_PRIORITY, 0) & 0xff : 0xff)
// Where all handlers have one priority, it is 0.
#if defined(__AVR__) || defined(__riscv)
#define TICK_PRIORITY 0
#else
#define TICK_PRIORITY (-0xff)
#endif

// The ports that have BASEPRI do not compile without a limit.
#if IS_CORTEX_M && __ARM_ARCH_ISA_THUMB > 1 && (HAS_LIMIT || !HAS_CONFIGURATION)
#define USES_BASEPRI 1
#else
#define USES_BASEPRI 0
#endif

// Another port with a limit leaves some handlers unmasked, and nothing tells which.
#if !IS_CORTEX_M && !IS_HOSTED && !defined(__AVR__) && \
    (HAS_LIMIT && !defined(__riscv) || tp_has_macro(configMAX_API_CALL_INTERRUPT_PRIORITY))
#define MASKS_ONLY_THE_TICK 1
#else
#define MASKS_ONLY_THE_TICK 0
#endif

// These ports give the stack of `main` to the handlers. Of those for v6-M, only the one for RP2040 does.
#if defined(__ARM_ARCH_6M__)
#define RESETS_STACK (tp_has_macro(configUSE_DYNAMIC_EXCEPTION_HANDLERS) && !HAS_SEVERAL_CORES)
#elif defined(__riscv) && !IS_HOSTED
#define RESETS_STACK !tp_has_macro(configISR_STACK_SIZE_WORDS)
#else
#define RESETS_STACK IS_CORTEX_M
#endif

// Only a simulator's scheduler can end, and so return to `main`.
#define ENDS_SCHEDULER (IS_HOSTED && tp_calls(vTaskEndScheduler))

#define FIRST_OF(own, other) ((own) ? (own) : (other))
#define TICK_BYTES                                                                                          \
  FIRST_OF(tp_sizeof(TickType_t),                                                                           \
           FIRST_OF(FIRST_OF(tp_parameter_size(xQueueSemaphoreTake, 1), tp_parameter_size(xQueueReceive, 2)), \
                    FIRST_OF(FIRST_OF(tp_parameter_size(xQueueGenericSend, 2), tp_parameter_size(vTaskDelay, 0)), 4)))

typedef __SIZE_TYPE__ size_t;
typedef __UINT8_TYPE__ uint8_t;
typedef __INT32_TYPE__ int32_t;
typedef __UINT32_TYPE__ uint32_t;

#if TICK_BYTES == 2
typedef __UINT16_TYPE__ tick;
#elif TICK_BYTES == 8
typedef __UINT64_TYPE__ tick;
#else
typedef __UINT32_TYPE__ tick;
#endif

// With the port's own widths, most calls need no conversion.
#if tp_sizeof(BaseType_t) == 1
typedef signed char base;
typedef unsigned char ubase;
#else
typedef long base;
typedef unsigned long ubase;
#endif

#ifdef __AVR__
#define BASE_BYTES FIRST_OF(tp_sizeof(BaseType_t), 1)
#else
#define BASE_BYTES FIRST_OF(tp_sizeof(BaseType_t), sizeof(long))
#endif
#define STACK_WORD_BYTES FIRST_OF(tp_sizeof(StackType_t), 1)

#define FOR_EVER ((tick)-1)
#define LARGEST_BASE ((ubase)-1 >> 1)
// No item, message or heap is larger.
#define MOST_BYTES (sizeof(void *) > 2 ? 1L << 28 : 1L << 14)
