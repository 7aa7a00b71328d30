// Time management. How long a wait lasts never counts.

void TIMED_WAIT(tp_int delay, void *code) {
  if (!may_wait())
    RETURN(INVALID_MODE);
  if (may_refuse(delay < 0 || delay > LONGEST_TIME))
    RETURN(INVALID_PARAM);
  tp_yield();
  RETURN(NO_ERROR);
}

void PERIODIC_WAIT(void *code) {
  tp_int me = own_slot();
  if (!may_wait() || may_refuse(me < 0 || processes[me].period <= 0))
    RETURN(INVALID_MODE);
  tp_yield();
  RETURN(NO_ERROR);
}

void GET_TIME(void *time, void *code) {
  tp_assumption("the APEX clock stays below 2^62 ns, which is 146 years");
  tp_store(time, SIZE_OR(SYSTEM_TIME_TYPE, 8), tp_any(0, LONGEST_TIME - 1));
  RETURN(NO_ERROR);
}

void REPLENISH(tp_int budget, void *code) {
  tp_int me = own_slot();
  if (me < 0)
    RETURN(NO_ACTION);
  if (may_refuse_time(budget))
    RETURN(INVALID_PARAM);
  // The new deadline may lie past the next release.
  if (may_refuse(processes[me].period > 0))
    RETURN(INVALID_MODE);
  RETURN(NO_ERROR);
}
