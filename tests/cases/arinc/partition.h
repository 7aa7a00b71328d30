/* Shorthands over the apex.h that ships with threadproof. */
#include <apex.h>
#include <assert.h>
#include <string.h>
#include <threadproof.h>

#define FOR_EVER INFINITE_TIME_VALUE
#define BYTES(object) (MESSAGE_ADDR_TYPE) & (object)
#define PROCESS(entry, priority) start(create(#entry, entry, priority, FOR_EVER))

static inline PROCESS_ID_TYPE create(const char *name, void (*entry)(void), int priority, SYSTEM_TIME_TYPE period) {
  PROCESS_ATTRIBUTE_TYPE attributes = {period, period, (void *)entry, 4096, priority, SOFT};
  PROCESS_ID_TYPE id;
  RETURN_CODE_TYPE code;
  strcpy(attributes.NAME, name);
  CREATE_PROCESS(&attributes, &id, &code);
  return id;
}

static inline PROCESS_ID_TYPE start(PROCESS_ID_TYPE id) {
  RETURN_CODE_TYPE code;
  START(id, &code);
  return id;
}

static inline void nap(void) {
  RETURN_CODE_TYPE code;
  TIMED_WAIT(1000, &code);
}

static inline void run(void) {
  RETURN_CODE_TYPE code;
  SET_PARTITION_MODE(NORMAL, &code);
}
