// Creating, finding and deleting objects.

// Where the program wants an object. All of it is 0 for one on the heap.
struct place {
  void *buffer;
  size_t buffer_bytes;
  void *storage;
  size_t storage_bytes;
};

static const struct place ON_THE_HEAP;

#define IN_BUFFER(buffer, type) (&(const struct place){required(buffer), tp_sizeof(type)})
#define IN_BUFFERS(buffer, type, storage, bytes) (&(const struct place){required(buffer), tp_sizeof(type), storage, bytes})

static void *required(void *buffer) {
  tp_valid(buffer, 1);
  if (!buffer)
    tp_stop();
  return buffer;
}

// A record whose fields have no value yet, or null if the heap has no room for the object.
static void *new_record(enum family family, size_t bytes, const struct place *place) {
  char *buffer = place->buffer;
  if (buffer) {
    refuses_handler();
  } else {
    begin_request();
    if (!tp_in_handler() && !IS_TASK) {
      tp_assumption("the FreeRTOS heap has room for the tasks and objects that are created before the scheduler starts");
    } else if (tp_choice()) {
      run_out_of_memory();
      return 0;
    }
  }
  struct object *object = tp_allocate_record(bytes);
  SET_POINTER(object->mark, &object->family);
  SET(object->family, family);
  SET_POINTER(object->handle, buffer ? (void *)buffer : object);
  SET_POINTER(object->buffer, buffer);
  SET_POINTER(object->storage, place->storage);
  SET(object->is_deleted, 0);
  if (place->storage_bytes > 0)
    tp_write(place->storage, place->storage_bytes);
  if (buffer && place->buffer_bytes > sizeof(void *))
    tp_write(buffer + sizeof(void *), place->buffer_bytes - sizeof(void *));
  return object;
}

// Ends a creation, once all fields are set.
static void *handle_of_new(struct object *object) {
  void *buffer = GET_POINTER(object->buffer);
  if (!buffer)
    return object;
  tp_assumption("only the kernel touches the memory of a static FreeRTOS object, from its creation on");
  tp_assumption("no two static FreeRTOS objects that exist at the same time are given the same memory");
  tp_post_pointer(buffer, sizeof buffer, &object->family);
  return buffer;
}

#define DELETES                                                                                                      \
  (tp_calls(vTaskDelete) || tp_calls(vQueueDelete) || tp_calls(vEventGroupDelete) || tp_calls(vStreamBufferDelete) || \
   HAS_TIMERS || tp_calls(osThreadTerminate) || tp_calls(osThreadExit) || tp_calls(osEventFlagsDelete) ||            \
   tp_calls(osMutexDelete) || tp_calls(osSemaphoreDelete) || tp_calls(osMessageQueueDelete) ||                       \
   tp_calls(osMessageDelete) || tp_calls(osMemoryPoolDelete))

static void refuse_handle(void) {
  tp_fail("assertion", "the kernel may be given a pointer that is no handle of this kind of object");
  tp_stop();
}

INLINE void *record_of(const void *handle, enum family family) {
  char *mark = tp_fetch_pointer(tp_check_handle(handle), sizeof mark);
  if (tp_is_one_value(mark))
    refuse_handle();
  // Another thread may seem to see a static buffer as it was before the creation that gave it the handle.
  if (!mark)
    tp_stop();
  if (GET(*mark) != family)
    refuse_handle();
  struct object *record = MARKED_BY(mark);
  if (DELETES && GET(record->is_deleted))
    tp_use_deleted(handle);
  return record;
}

// The record stays, since a block that is freed would give a finding at each use. A static object's memory stays too.
static void mark_as_deleted(struct object *object) {
  if (GET_POINTER(object->buffer))
    return;
  tp_delete(object);
  SET(object->is_deleted, 1);
}

static void delete_object(void *handle, enum family family) {
  refuses_handler();
  mark_as_deleted(record_of(handle, family));
}

static base get_buffers(enum family family, void *handle, void **storage, void **buffer) {
  struct object *object = record_of(handle, family);
  void *own = GET_POINTER(object->buffer);
  if (!own)
    return 0;
  if (storage)
    *storage = GET_POINTER(object->storage);
  *buffer = own;
  return 1;
}

// Widening may lose the bounds that creation has checked.
static size_t bounded(size_t bytes) {
  if (bytes > MOST_BYTES)
    tp_stop();
  return bytes;
}

static void check_size(size_t bytes) {
  if (bytes > MOST_BYTES)
    tp_assumption("no FreeRTOS queue item or stream buffer exceeds 256 MiB (16 KiB on a 16-bit target)");
}
