// Buffers and blackboards. A reader gets any message that is ever sent to the object, with the ranges of its fields.

// A stretch of `message_memory`, which holds all messages at once.
struct mailbox {
  tp_int capacity, start;
  // Shared. Like the contents, it has no value until a message is sent.
  tp_int length;
  struct end senders, receivers;
};

// Any message fits after any start, so no bound depends on which mailbox it is.
#define LONGEST_MESSAGE (sizeof(void *) > 2 ? 1L << 24 : 1L << 13)
static char message_memory[2 * LONGEST_MESSAGE];
static tp_int message_memory_used;

static void open_mailbox(struct mailbox *mailbox, tp_int capacity) {
  if (capacity > LONGEST_MESSAGE) {
    tp_unsupported("a buffer or blackboard whose messages may exceed 16 MiB (8 KiB on a 16-bit target)");
    return tp_stop();
  }
  tp_int start = message_memory_used;
  if (start == 0)
    tp_vacate(message_memory, sizeof message_memory);
  // No post erases an earlier one, so mailboxes that overlap only lose precision.
  if (start > LONGEST_MESSAGE)
    start = 0;
  message_memory_used = start + ((capacity + 15) & ~15LL);
  mailbox->capacity = capacity;
  mailbox->start = start;
  tp_vacate(&mailbox->length, sizeof mailbox->length);
}

// Widening may lose the bounds that `open_mailbox` ensures.
static tp_int bounded(tp_int bytes) {
  if (bytes < 0 || bytes > LONGEST_MESSAGE)
    tp_stop();
  return bytes;
}

// Earlier messages stay, since a reader may still get one of them.
static void post(struct mailbox *mailbox, const void *message, tp_int length) {
  tp_read(message, length);
  if (tp_choice()) {
    tp_post(message_memory + bounded(mailbox->start), message, bounded(length));
    POKE(mailbox->length, length);
  }
}

// `timeout` is 0 for a caller that has not waited.
static void deliver(struct mailbox *mailbox, void *message, void *length, tp_int timeout) {
  tp_int bytes = PEEK(mailbox->length);
  if (bytes <= 0)
    return tp_stop();
  PUT_INTEGER(length, MESSAGE_SIZE_TYPE, bytes);
  begin_copy_by(&mailbox->senders, message, timeout);
  tp_fetch(message, message_memory + bounded(mailbox->start), bounded(bytes));
  end_copy(timeout);
}

// Waits for a message, or returns from the service with a length of 0.
#define AWAIT_MESSAGE(timeout, length)           \
  do {                                           \
    tp_int outcome = wait_for_resource(timeout); \
    if (outcome != CODE(NO_ERROR)) {             \
      PUT_INTEGER(length, MESSAGE_SIZE_TYPE, 0); \
      RETURN_VALUE(outcome);                     \
    }                                            \
  } while (0)

struct buffer {
  struct mailbox mailbox;
  tp_int most_messages;
};

static struct registry buffer_names = {tp_calls(CREATE_BUFFER)};
static struct buffer buffers[MOST_OBJECTS];
// What processes wait for, under the names that reports give them.
static char apex_buffer[MOST_OBJECTS], room_in_apex_buffer[MOST_OBJECTS], apex_blackboard[MOST_OBJECTS];

void CREATE_BUFFER(const char *name, tp_int capacity, tp_int most_messages, tp_int discipline, void *id, void *code) {
  if (capacity <= 0 || most_messages < 0 || may_refuse(most_messages == 0 || !is_discipline(discipline)))
    RETURN(INVALID_PARAM);
  CREATE_SLOT(buffer_names, name);
  open_mailbox(&buffers[slot].mailbox, capacity);
  buffers[slot].most_messages = most_messages;
  RETURN_ID(id, BUFFER_ID_TYPE);
}

LOOK_UP_SERVICE(GET_BUFFER_ID, buffer_names, BUFFER_ID_TYPE)

void SEND_BUFFER(tp_int id, const void *message, tp_int length, tp_int timeout, void *code) {
  FIND_SLOT(buffer_names, id);
  struct mailbox *mailbox = &buffers[slot].mailbox;
  if (length <= 0 || length > mailbox->capacity)
    RETURN(INVALID_PARAM);
  // The kernel may copy the message before the wait or after it.
  post(mailbox, message, length);
  tp_wake(&apex_buffer[slot]);
  depend_on(&room_in_apex_buffer[slot], timeout);
  join_waiters(&mailbox->senders, message, timeout);
  RETURN_IF_FAILED(wait_for_resource(timeout));
  begin_copy_by(&mailbox->receivers, message, timeout);
  post(mailbox, message, length);
  end_copy(timeout);
  serve_waiters(&mailbox->senders, &mailbox->receivers);
  RETURN(NO_ERROR);
}

void RECEIVE_BUFFER(tp_int id, tp_int timeout, void *message, void *length, void *code) {
  FIND_SLOT(buffer_names, id);
  struct mailbox *mailbox = &buffers[slot].mailbox;
  tp_wake(&room_in_apex_buffer[slot]);
  depend_on(&apex_buffer[slot], timeout);
  join_waiters(&mailbox->receivers, message, timeout);
  AWAIT_MESSAGE(timeout, length);
  deliver(mailbox, message, length, timeout);
  serve_waiters(&mailbox->receivers, &mailbox->senders);
  RETURN(NO_ERROR);
}

void GET_BUFFER_STATUS(tp_int id, void *status, void *code) {
  FIND_SLOT(buffer_names, id);
  struct buffer *buffer = &buffers[slot];
  BEGIN_STATUS(status, BUFFER_STATUS_TYPE);
  SET(status, BUFFER_STATUS_TYPE, NB_MESSAGE, tp_any(0, buffer->most_messages));
  SET(status, BUFFER_STATUS_TYPE, MAX_NB_MESSAGE, buffer->most_messages);
  SET(status, BUFFER_STATUS_TYPE, MAX_MESSAGE_SIZE, buffer->mailbox.capacity);
  SET(status, BUFFER_STATUS_TYPE, WAITING_PROCESSES, any_waiting_processes());
  RETURN(NO_ERROR);
}

struct blackboard {
  struct mailbox mailbox;
  // Shared.
  tp_int is_occupied;
};

static struct registry blackboard_names = {tp_calls(CREATE_BLACKBOARD)};
static struct blackboard blackboards[MOST_OBJECTS];

void CREATE_BLACKBOARD(const char *name, tp_int capacity, void *id, void *code) {
  if (capacity <= 0)
    RETURN(INVALID_PARAM);
  CREATE_SLOT(blackboard_names, name);
  open_mailbox(&blackboards[slot].mailbox, capacity);
  RETURN_ID(id, BLACKBOARD_ID_TYPE);
}

LOOK_UP_SERVICE(GET_BLACKBOARD_ID, blackboard_names, BLACKBOARD_ID_TYPE)

void DISPLAY_BLACKBOARD(tp_int id, const void *message, tp_int length, void *code) {
  FIND_SLOT(blackboard_names, id);
  struct blackboard *blackboard = &blackboards[slot];
  if (length <= 0 || length > blackboard->mailbox.capacity)
    RETURN(INVALID_PARAM);
  post(&blackboard->mailbox, message, length);
  POKE(blackboard->is_occupied, 1);
  tp_wake(&apex_blackboard[slot]);
  serve_waiters(&blackboard->mailbox.senders, &blackboard->mailbox.receivers);
  RETURN(NO_ERROR);
}

void READ_BLACKBOARD(tp_int id, tp_int timeout, void *message, void *length, void *code) {
  FIND_SLOT(blackboard_names, id);
  if (!PEEK(blackboards[slot].is_occupied)) {
    depend_on(&apex_blackboard[slot], timeout);
    join_waiters(&blackboards[slot].mailbox.receivers, message, timeout);
    AWAIT_MESSAGE(timeout, length);
    deliver(&blackboards[slot].mailbox, message, length, timeout);
    RETURN(NO_ERROR);
  }
  if (may_refuse_time(timeout))
    RETURN(INVALID_PARAM);
  deliver(&blackboards[slot].mailbox, message, length, 0);
  RETURN(NO_ERROR);
}

void CLEAR_BLACKBOARD(tp_int id, void *code) {
  FIND_SLOT(blackboard_names, id);
  POKE(blackboards[slot].is_occupied, 0);
  RETURN(NO_ERROR);
}

#define INDICATOR(name) ENUMERATOR(EMPTY_INDICATOR_TYPE, OCCUPIED, name)

void GET_BLACKBOARD_STATUS(tp_int id, void *status, void *code) {
  FIND_SLOT(blackboard_names, id);
  struct blackboard *blackboard = &blackboards[slot];
  BEGIN_STATUS(status, BLACKBOARD_STATUS_TYPE);
  SET(status, BLACKBOARD_STATUS_TYPE, EMPTY_INDICATOR,
      PEEK(blackboard->is_occupied) ? INDICATOR(OCCUPIED) : INDICATOR(EMPTY));
  SET(status, BLACKBOARD_STATUS_TYPE, MAX_MESSAGE_SIZE, blackboard->mailbox.capacity);
  SET(status, BLACKBOARD_STATUS_TYPE, WAITING_PROCESSES, any_waiting_processes());
  RETURN(NO_ERROR);
}
