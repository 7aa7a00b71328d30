// Partition management.

#define CONDITION(name) ENUMERATOR(START_CONDITION_TYPE, NORMAL_START, name)

void GET_PARTITION_STATUS(void *status, void *code) {
  BEGIN_STATUS(status, PARTITION_STATUS_TYPE);
  SET(status, PARTITION_STATUS_TYPE, PERIOD, tp_any(1, LONGEST_TIME - 1));
  SET(status, PARTITION_STATUS_TYPE, DURATION, tp_any(0, LONGEST_TIME - 1));
  SET(status, PARTITION_STATUS_TYPE, LOCK_LEVEL, tp_any(0, MOST_LOCK_LEVELS));
  SET(status, PARTITION_STATUS_TYPE, NUM_ASSIGNED_CORES, tp_any(1, MOST_CORES));
  SET(status, PARTITION_STATUS_TYPE, OPERATING_MODE,
      is_normal_mode ? MODE(NORMAL) : either(MODE(COLD_START), MODE(WARM_START)));
  SET(status, PARTITION_STATUS_TYPE, START_CONDITION,
      either(either(CONDITION(NORMAL_START), CONDITION(PARTITION_RESTART)),
             either(CONDITION(HM_MODULE_RESTART), CONDITION(HM_PARTITION_RESTART))));
  RETURN(NO_ERROR);
}

static void enter_normal_mode(void) {
  tp_assumption("the kernel schedules and answers as ARINC 653 says, and a service that fails writes no other result");
  is_normal_mode = 1;
  classify_semaphores();
  tp_start();
}

void SET_PARTITION_MODE(tp_int mode, void *code) {
  if (mode == MODE(NORMAL)) {
    if (is_normal_mode)
      RETURN(NO_ACTION);
    return enter_normal_mode();
  }
  if (mode != MODE(IDLE) && mode != MODE(COLD_START) && mode != MODE(WARM_START))
    RETURN(INVALID_PARAM);
  // Initialization may be a cold start, from which there is no way to a warm one.
  if (may_refuse(mode == MODE(WARM_START) && !is_normal_mode))
    RETURN(INVALID_MODE);
  if (mode != MODE(IDLE))
    tp_assumption("a partition that restarts begins with the program's initial data");
  tp_stop();
}

// From Part 2. Vendors name the address in two ways.
#define SET_ADDRESS(status, member)                                          \
  if (tp_member_size(MEMORY_BLOCK_STATUS_TYPE, member) == sizeof(void *)) \
  tp_store_pointer(MEMBER(status, MEMORY_BLOCK_STATUS_TYPE, member), sizeof(void *), tp_outside_memory())

void GET_MEMORY_BLOCK_STATUS(const char *name, void *status, void *code) {
  tp_length(name, LONGEST_NAME);
  if (tp_choice())
    RETURN(INVALID_CONFIG);
  tp_assumption("accesses to an APEX memory block are valid and do not race");
  BEGIN_STATUS(status, MEMORY_BLOCK_STATUS_TYPE);
  SET_ADDRESS(status, ADDRESS);
  SET_ADDRESS(status, MEMORY_BLOCK_ADDR);
  RETURN(NO_ERROR);
}
