// Stream and message buffers. A message keeps its values, and a stream yields any bytes.

typedef void stream_callback(void *handle, base is_in_handler, void *woken);

struct stream {
  struct object object;
  char has_messages;
  // The kernel allows one writer and one reader at a time. Each writes its own byte plainly, so that two of them race.
  char writer, reader;
  size_t capacity;
  // Those of all messages, and 0.
  size_t length;
  stream_callback *after_send, *after_receive;
  char message[MOST_BYTES];
};

static void *create_stream(size_t bytes, size_t trigger, base type, stream_callback *after_send,
                           stream_callback *after_receive, const struct place *place) {
  if (bytes == 0 || trigger > bytes)
    tp_fail("assertion", "a stream buffer may be created with no room, or with a trigger level above its size");
  check_size(bytes);
  struct stream *stream = new_record(OF_STREAMS, sizeof *stream, place);
  if (!stream)
    return 0;
  SET(stream->has_messages, type == 1);
  SET(stream->capacity, bytes);
  SET(stream->length, 0);
  SET_FUNCTION(stream->after_send, after_send);
  SET_FUNCTION(stream->after_receive, after_receive);
  return handle_of_new(&stream->object);
}

#define IN_STREAM_BUFFERS IN_BUFFERS(buffer, StaticStreamBuffer_t, storage, bytes)

// Version 10.5 added the callbacks.
#if tp_parameter_count(xStreamBufferGenericCreate) == 3
void *xStreamBufferGenericCreate(size_t bytes, size_t trigger, base type) {
  return create_stream(bytes, trigger, type, 0, 0, &ON_THE_HEAP);
}
#else
void *xStreamBufferGenericCreate(size_t bytes, size_t trigger, base type, stream_callback *after_send,
                                 stream_callback *after_receive) {
  return create_stream(bytes, trigger, type, after_send, after_receive, &ON_THE_HEAP);
}
#endif

#if tp_parameter_count(xStreamBufferGenericCreateStatic) == 5
void *xStreamBufferGenericCreateStatic(size_t bytes, size_t trigger, base type, void *storage, void *buffer) {
  return create_stream(bytes, trigger, type, 0, 0, IN_STREAM_BUFFERS);
}
#else
void *xStreamBufferGenericCreateStatic(size_t bytes, size_t trigger, base type, void *storage, void *buffer,
                                       stream_callback *after_send, stream_callback *after_receive) {
  return create_stream(bytes, trigger, type, after_send, after_receive, IN_STREAM_BUFFERS);
}
#endif

static size_t capacity_of(void *handle) { return bounded(GET(((struct stream *)record_of(handle, OF_STREAMS))->capacity)); }

// `ticks` is 0 in a handler.
static size_t send_bytes(void *handle, const void *data, size_t bytes, tick ticks, int is_from_isr, void *woken) {
  struct stream *stream = record_of(handle, OF_STREAMS);
  size_t capacity = capacity_of(handle);
  tp_write(&stream->writer, 1);
  int has_room = is_posted_within(&stream->writer, ticks), has_messages = GET(stream->has_messages);
  check_storage(&stream->object);
  // A message needs room for its length too.
  if (has_messages && (!has_room || bytes > capacity || (capacity - bytes <= sizeof(tp_int) && tp_choice())))
    return 0;
  size_t most = bytes < capacity ? bytes : capacity;
  if (most == 0)
    return 0;
  // For a stream, this only checks the bytes and lets the receiver reach what they point to.
  tp_add(stream->message, data, most);
  ADD(stream->length, most);
  tp_wake(&stream->reader);
  stream_callback *callback = GET_FUNCTION(stream->after_send);
  if (callback && tp_choice())
    callback(handle, is_from_isr, woken);
  return has_messages || (has_room && bytes < capacity) ? most : tp_any(0, most);
}

static size_t receive_bytes(void *handle, void *data, size_t room, tick ticks, int is_from_isr, void *woken) {
  struct stream *stream = record_of(handle, OF_STREAMS);
  size_t capacity = capacity_of(handle);
  tp_write(&stream->reader, 1);
  is_posted_within(&stream->reader, ticks);
  tp_wake(&stream->writer);
  check_storage(&stream->object);
  // Any notification of the task ends its wait.
  if (tp_choice() || room == 0)
    return 0;
  size_t bytes = bounded(GET(stream->length));
  if (bytes == 0)
    return 0;
  size_t most = room < capacity ? room : capacity;
  int has_messages = GET(stream->has_messages);
  if (has_messages && bytes > room)
    return 0;
  // Nothing relates a count to the bytes that it covers, so all count as written.
  if (most > 1)
    tp_assumption("the part of a buffer that a short input leaves unwritten is not used");
  tp_write(data, most);
  if (has_messages)
    tp_fetch(data, stream->message, bytes);
  else
    bytes = tp_any(1, most);
  stream_callback *callback = GET_FUNCTION(stream->after_receive);
  if (callback)
    callback(handle, is_from_isr, woken);
  return bytes;
}

size_t xStreamBufferSend(void *handle, const void *data, size_t bytes, tick ticks) {
  return send_bytes(handle, data, bytes, refuses_handler() ? 0 : ticks, 0, 0);
}

size_t xStreamBufferSendFromISR(void *handle, const void *data, size_t bytes, void *woken) {
  check_urgency();
  report_woken(woken);
  return send_bytes(handle, data, bytes, 0, 1, woken);
}

size_t xStreamBufferReceive(void *handle, void *data, size_t room, tick ticks) {
  return receive_bytes(handle, data, room, refuses_handler() ? 0 : ticks, 0, 0);
}

size_t xStreamBufferReceiveFromISR(void *handle, void *data, size_t room, void *woken) {
  check_urgency();
  report_woken(woken);
  return receive_bytes(handle, data, room, 0, 1, woken);
}

size_t xStreamBufferBytesAvailable(void *handle) { return tp_any(0, capacity_of(handle)); }
size_t xStreamBufferSpacesAvailable(void *handle) { return xStreamBufferBytesAvailable(handle); }
base xStreamBufferIsEmpty(void *handle) { return xStreamBufferBytesAvailable(handle) == 0; }
base xStreamBufferIsFull(void *handle) { return xStreamBufferIsEmpty(handle); }
base xStreamBufferSetTriggerLevel(void *handle, size_t trigger) { return trigger < capacity_of(handle) || tp_choice(); }

size_t xStreamBufferNextMessageLengthBytes(void *handle) {
  struct stream *stream = record_of(handle, OF_STREAMS);
  return GET(stream->has_messages) ? GET(stream->length) : 0;
}

base xStreamBufferReset(void *handle) {
  refuses_handler();
  return xStreamBufferIsEmpty(handle);
}

base xStreamBufferSendCompletedFromISR(void *handle, void *woken) {
  check_urgency();
  report_woken(woken);
  return xStreamBufferIsEmpty(handle);
}

base xStreamBufferReceiveCompletedFromISR(void *handle, void *woken) {
  return xStreamBufferSendCompletedFromISR(handle, woken);
}

base xStreamBufferResetFromISR(void *handle) { return xStreamBufferSendCompletedFromISR(handle, 0); }
void vStreamBufferDelete(void *handle) { delete_object(handle, OF_STREAMS); }

base xStreamBufferGetStaticBuffers(void *handle, void **storage, void **buffer) {
  return get_buffers(OF_STREAMS, handle, storage, buffer);
}

ubase uxStreamBufferGetStreamBufferNotificationIndex(void *handle) { return tp_any(0, NOTIFICATIONS - 1); }
void vStreamBufferSetStreamBufferNotificationIndex(void *handle, ubase index) { slot_of(&foreign_task, index); }
