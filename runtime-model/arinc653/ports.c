// Sampling and queuing ports. Another partition is at the far end, so a message is any bytes up to the port's size.

struct port {
  tp_int capacity, direction, refresh_period, most_messages;
};

static struct registry sampling_names = {tp_calls(CREATE_SAMPLING_PORT)};
static struct registry queuing_names = {tp_calls(CREATE_QUEUING_PORT)};
static struct port sampling_ports[MOST_OBJECTS], queuing_ports[MOST_OBJECTS];

static int is_direction(tp_int direction) {
  return direction == DIRECTION(SOURCE) || direction == DIRECTION(DESTINATION);
}

static tp_int send_to_port(const struct port *port, const void *message, tp_int length) {
  if (length > port->capacity)
    return CODE(INVALID_CONFIG);
  if (length <= 0)
    return CODE(INVALID_PARAM);
  if (port->direction != DIRECTION(SOURCE))
    return CODE(INVALID_MODE);
  tp_read(message, length);
  return CODE(NO_ERROR);
}

// Nothing relates a length to the bytes that it covers, so all count as written.
static void receive_from_port(const struct port *port, void *message, void *length, tp_int timeout) {
  tp_assumption("the part of a buffer that a short input leaves unwritten is not used");
  tp_int room = tp_room(message), bytes = room < port->capacity ? room : port->capacity;
  // The analysis goes on with the messages that fit.
  if (room < port->capacity)
    tp_fail("out-of-bounds", "the port may deliver a message that is longer than this buffer");
  PUT_INTEGER(length, MESSAGE_SIZE_TYPE, tp_any(1, bytes));
  begin_copy_by_kernel(message, timeout);
  tp_write(message, bytes);
  end_copy(timeout);
}

static tp_int any_validity(void) { return either(VALIDITY(INVALID), VALIDITY(VALID)); }

void CREATE_SAMPLING_PORT(const char *name, tp_int capacity, tp_int direction, tp_int refresh_period, void *id,
                          void *code) {
  if (capacity <= 0 || !is_direction(direction) || may_refuse_time(refresh_period))
    RETURN(INVALID_CONFIG);
  CREATE_SLOT(sampling_names, name);
  sampling_ports[slot] = (struct port){.capacity = capacity, .direction = direction, .refresh_period = refresh_period};
  RETURN_ID(id, SAMPLING_PORT_ID_TYPE);
}

LOOK_UP_SERVICE(GET_SAMPLING_PORT_ID, sampling_names, SAMPLING_PORT_ID_TYPE)

void WRITE_SAMPLING_MESSAGE(tp_int id, const void *message, tp_int length, void *code) {
  FIND_SLOT(sampling_names, id);
  RETURN_VALUE(send_to_port(&sampling_ports[slot], message, length));
}

void READ_SAMPLING_MESSAGE(tp_int id, void *message, void *length, void *validity, void *code) {
  FIND_SLOT(sampling_names, id);
  if (sampling_ports[slot].direction != DIRECTION(DESTINATION))
    RETURN(INVALID_MODE);
  if (tp_choice()) {
    PUT_INTEGER(length, MESSAGE_SIZE_TYPE, 0);
    PUT_ENUMERATOR(validity, VALIDITY_TYPE, VALIDITY(INVALID));
    RETURN(NO_ACTION);
  }
  receive_from_port(&sampling_ports[slot], message, length, 0);
  PUT_ENUMERATOR(validity, VALIDITY_TYPE, any_validity());
  RETURN(NO_ERROR);
}

void GET_SAMPLING_PORT_STATUS(tp_int id, void *status, void *code) {
  FIND_SLOT(sampling_names, id);
  const struct port *port = &sampling_ports[slot];
  BEGIN_STATUS(status, SAMPLING_PORT_STATUS_TYPE);
  SET(status, SAMPLING_PORT_STATUS_TYPE, REFRESH_PERIOD, port->refresh_period);
  SET(status, SAMPLING_PORT_STATUS_TYPE, MAX_MESSAGE_SIZE, port->capacity);
  SET(status, SAMPLING_PORT_STATUS_TYPE, PORT_DIRECTION, port->direction);
  SET(status, SAMPLING_PORT_STATUS_TYPE, LAST_MSG_VALIDITY, any_validity());
  RETURN(NO_ERROR);
}

void CREATE_QUEUING_PORT(const char *name, tp_int capacity, tp_int most_messages, tp_int direction, tp_int discipline,
                         void *id, void *code) {
  if (capacity <= 0 || most_messages <= 0 || !is_direction(direction) || may_refuse(!is_discipline(discipline)))
    RETURN(INVALID_CONFIG);
  CREATE_SLOT(queuing_names, name);
  queuing_ports[slot] = (struct port){.capacity = capacity, .direction = direction, .most_messages = most_messages};
  RETURN_ID(id, QUEUING_PORT_ID_TYPE);
}

LOOK_UP_SERVICE(GET_QUEUING_PORT_ID, queuing_names, QUEUING_PORT_ID_TYPE)

void SEND_QUEUING_MESSAGE(tp_int id, const void *message, tp_int length, tp_int timeout, void *code) {
  FIND_SLOT(queuing_names, id);
  RETURN_IF_FAILED(send_to_port(&queuing_ports[slot], message, length));
  RETURN_IF_FAILED(wait_for_resource(timeout));
  begin_copy_by_kernel(message, timeout);
  tp_read(message, length);
  end_copy(timeout);
  RETURN(NO_ERROR);
}

void RECEIVE_QUEUING_MESSAGE(tp_int id, tp_int timeout, void *message, void *length, void *code) {
  FIND_SLOT(queuing_names, id);
  if (queuing_ports[slot].direction != DIRECTION(DESTINATION))
    RETURN(INVALID_MODE);
  AWAIT_MESSAGE(timeout, length);
  receive_from_port(&queuing_ports[slot], message, length, timeout);
  // The message is good, but the port has overflowed since the last one.
  if (tp_choice())
    RETURN(INVALID_CONFIG);
  RETURN(NO_ERROR);
}

void CLEAR_QUEUING_PORT(tp_int id, void *code) {
  FIND_SLOT(queuing_names, id);
  if (queuing_ports[slot].direction != DIRECTION(DESTINATION))
    RETURN(INVALID_MODE);
  RETURN(NO_ERROR);
}

void GET_QUEUING_PORT_STATUS(tp_int id, void *status, void *code) {
  FIND_SLOT(queuing_names, id);
  const struct port *port = &queuing_ports[slot];
  BEGIN_STATUS(status, QUEUING_PORT_STATUS_TYPE);
  SET(status, QUEUING_PORT_STATUS_TYPE, NB_MESSAGE, tp_any(0, port->most_messages));
  SET(status, QUEUING_PORT_STATUS_TYPE, MAX_NB_MESSAGE, port->most_messages);
  SET(status, QUEUING_PORT_STATUS_TYPE, MAX_MESSAGE_SIZE, port->capacity);
  SET(status, QUEUING_PORT_STATUS_TYPE, PORT_DIRECTION, port->direction);
  SET(status, QUEUING_PORT_STATUS_TYPE, WAITING_PROCESSES, any_waiting_processes());
  RETURN(NO_ERROR);
}
