// ARINC 653 Part 1: the APEX services. docs/arinc653.md describes them for users.
//
// Objects are created only while the main process runs alone, so the tables are plain memory. What changes after that
// goes through tp_peek and tp_poke, or belongs to one process.
//
// Other firmware may call a function of its own START or GET_TIME, so such names do not load the model.
// loaded-by: GET_PARTITION_STATUS SET_PARTITION_MODE CREATE_PROCESS GET_PROCESS_ID GET_PROCESS_STATUS STOP_SELF
// loaded-by: SUSPEND_SELF LOCK_PREEMPTION UNLOCK_PREEMPTION INITIALIZE_PROCESS_CORE_AFFINITY GET_MY_PROCESSOR_CORE_ID
// loaded-by: TIMED_WAIT PERIODIC_WAIT REPLENISH
// loaded-by: CREATE_SAMPLING_PORT WRITE_SAMPLING_MESSAGE READ_SAMPLING_MESSAGE GET_SAMPLING_PORT_ID
// loaded-by: GET_SAMPLING_PORT_STATUS CREATE_QUEUING_PORT SEND_QUEUING_MESSAGE RECEIVE_QUEUING_MESSAGE
// loaded-by: GET_QUEUING_PORT_ID GET_QUEUING_PORT_STATUS CLEAR_QUEUING_PORT
// loaded-by: CREATE_BLACKBOARD DISPLAY_BLACKBOARD READ_BLACKBOARD CLEAR_BLACKBOARD GET_BLACKBOARD_ID
// loaded-by: GET_BLACKBOARD_STATUS GET_MEMORY_BLOCK_STATUS
// loaded-by: REPORT_APPLICATION_MESSAGE CREATE_ERROR_HANDLER RAISE_APPLICATION_ERROR CONFIGURE_ERROR_HANDLER

#include <threadproof_model.h>

#define USES_CORES (tp_calls(INITIALIZE_PROCESS_CORE_AFFINITY) || tp_calls(CONFIGURE_ERROR_HANDLER))

#if (tp_calls(CREATE_PROCESS) || tp_calls(SET_PARTITION_MODE)) && !USES_CORES
TP_PRIORITY_SCHEDULER;
#endif

#include "vendor.h"

#include "names.c"
#include "scheduling.c"
#include "waiters.c"

#include "health.c"
#include "messages.c"
#include "mutexes.c"
#include "ports.c"
#include "processes.c"
#include "semaphores.c"
#include "time.c"

#include "partition.c"
