// Health monitoring. A deadline may be missed at any point, so the error handler is analysed as an interrupt handler.

enum {
  KNOWN_MESSAGE_BYTES = tp_member_size(ERROR_STATUS_TYPE, MESSAGE),
  // Supplements allow 64 or 128.
  CERTAIN_MESSAGE_BYTES = KNOWN_MESSAGE_BYTES ? KNOWN_MESSAGE_BYTES : 64,
};

#define ERROR(name) ENUMERATOR(ERROR_CODE_TYPE, APPLICATION_ERROR, name)

static tp_int take_error_message(const void *message, tp_int length) {
  if (length < 0 || may_refuse(length > CERTAIN_MESSAGE_BYTES))
    return CODE(INVALID_PARAM);
  if (length > 0)
    tp_read(message, length);
  return CODE(NO_ERROR);
}

void REPORT_APPLICATION_MESSAGE(const void *message, tp_int length, void *code) {
  RETURN_VALUE(take_error_message(message, length));
}

void RAISE_APPLICATION_ERROR(tp_int error, const void *message, tp_int length, void *code) {
  if (may_refuse(error != ERROR(APPLICATION_ERROR)))
    RETURN(INVALID_PARAM);
  RETURN_VALUE(take_error_message(message, length));
}

void CREATE_ERROR_HANDLER(const void *entry, tp_int stack_bytes, void *code) {
  if (error_handler)
    RETURN(NO_ACTION);
  if (is_normal_mode)
    RETURN(INVALID_MODE);
  if (may_refuse(stack_bytes <= 0))
    RETURN(INVALID_CONFIG);
  tp_assumption("an APEX CREATE service with valid arguments succeeds during initialization");
  error_handler = tp_declare_handler(entry, 0);
  // It ends with STOP_SELF, and starts again for the next error.
  tp_restart(error_handler);
  RETURN(NO_ERROR);
}

void CONFIGURE_ERROR_HANDLER(tp_int concurrency, tp_int core, void *code) {
  if (is_normal_mode)
    RETURN(INVALID_MODE);
  if (!error_handler || may_refuse(core != 0))
    RETURN(INVALID_CONFIG);
  RETURN(NO_ERROR);
}

static tp_int any_error(void) {
  tp_int first = either(either(ERROR(DEADLINE_MISSED), ERROR(APPLICATION_ERROR)),
                        either(ERROR(NUMERIC_ERROR), ERROR(ILLEGAL_REQUEST)));
  return either(first, either(either(ERROR(STACK_OVERFLOW), ERROR(MEMORY_VIOLATION)),
                              either(ERROR(HARDWARE_FAULT), ERROR(POWER_FAIL))));
}

void GET_ERROR_STATUS(void *status, void *code) {
  if (!is_error_handler())
    RETURN(INVALID_CONFIG);
  if (tp_choice())
    RETURN(NO_ACTION);
  BEGIN_STATUS(status, ERROR_STATUS_TYPE);
  SET(status, ERROR_STATUS_TYPE, ERROR_CODE, any_error());
  SET(status, ERROR_STATUS_TYPE, LENGTH, tp_any(0, KNOWN_MESSAGE_BYTES ? KNOWN_MESSAGE_BYTES : 128));
  SET(status, ERROR_STATUS_TYPE, FAILED_PROCESS_ID, tp_any(1, process_names.count));
  RETURN(NO_ERROR);
}
