// The kernel's objects. Each has a record of its own on the heap, which no other shares.
//
// The first word behind a handle points to the record's family, which tells a handle from the address of one. The
// handle of a dynamic object is its record, and that of a static one is the program's buffer, as in the kernel. The
// macros below touch a record without racing.

// AVR has functions in an address space of their own, which clang converts only by way of an integer.
#define CODE(function) ((void *)(__UINTPTR_TYPE__)(function))
#define FUNCTION(type, code) ((type *)(__UINTPTR_TYPE__)(code))

#define GET(field) ((__typeof__(field))tp_fetch_value(&(field), sizeof(field)))
#define SET(field, value) tp_post_value(&(field), sizeof(field), value)
#define GET_POINTER(field) ((__typeof__(field))tp_fetch_pointer(&(field), sizeof(field)))
#define SET_POINTER(field, value) tp_post_pointer(&(field), sizeof(field), (const void *)(value))
#define GET_FUNCTION(field) FUNCTION(__typeof__(*(field)), tp_fetch_pointer(&(field), sizeof(field)))
#define SET_FUNCTION(field, value) SET_POINTER(field, CODE(value))
// These two keep the earlier values too.
#define ADD(field, value) tp_add_value(&(field), sizeof(field), value)
#define ADD_POINTER(field, value) tp_add_pointer(&(field), sizeof(field), (const void *)(value))

// For the few functions that nearly every call runs, where the calls would cost more than their work.
#define INLINE static inline __attribute__((always_inline))

// Semaphores, mutexes, sets and pools are queues.
enum family { OF_TASKS = 1, OF_QUEUES, OF_EVENTS, OF_STREAMS, OF_TIMERS };

struct object {
  char *mark;
  void *handle;
  // The program's memory for a stack or for items. `buffer` is null for a dynamic object.
  void *buffer, *storage;
  char family, is_deleted;
};

#define MARKED_BY(mark) ((void *)((mark) - __builtin_offsetof(struct object, family)))

// The kernel goes on using the program's memory after the creation.
INLINE void check_storage(struct object *object) {
  void *storage = GET_POINTER(object->storage);
  if (storage)
    tp_valid(storage, 1);
}

typedef void task_function(void *);

struct task {
  struct object object;
  void *thread;
  long priority;
  // Another task may end its wait early: by xTaskAbortDelay, or by suspending and resuming it.
  char may_be_aborted, may_be_resumed;
  char is_resumed, may_inherit;
  // A notification may wake it and leave the value at 0.
  char may_wake_empty;
  uint32_t notified[NOTIFICATIONS];
  base (*tag)(void *);
  // The mutexes that it has ever taken, and null.
  struct queue *mutexes;
  void *locals[LOCAL_POINTERS + 1];
  char name[NAME_BYTES];
};

enum kind { QUEUE, SEMAPHORE, MUTEX, RECURSIVE_MUTEX };

struct queue {
  struct object object;
  char kind;
  // Something has been sent. A semaphore that starts available counts as given.
  char has_been_given;
  char is_taken_recursively;
  size_t length, item_bytes;
  // The tasks that may have been deleted while they held it, and null.
  struct task *lost_holders;
  // The same for those that another task may have suspended.
  struct task *suspended_holders;
  // It holds every item at once.
  char item[MOST_BYTES];
};
