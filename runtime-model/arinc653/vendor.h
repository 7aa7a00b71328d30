// Sizes, offsets and enumerators as the program's own header has them, and the standard's where it does not tell.

enum { NO_ERROR, NO_ACTION, NOT_AVAILABLE, INVALID_PARAM, INVALID_CONFIG, INVALID_MODE, TIMED_OUT };
enum { IDLE, COLD_START, WARM_START, NORMAL };
enum { NORMAL_START, PARTITION_RESTART, HM_MODULE_RESTART, HM_PARTITION_RESTART };
enum { SOURCE, DESTINATION };
enum { FIFO, PRIORITY };
enum { INVALID, VALID };
enum { EMPTY, OCCUPIED };
enum { DOWN, UP };
enum { AVAILABLE, OWNED };
enum { DORMANT, READY, RUNNING, WAITING, FAULTED };
enum {
  DEADLINE_MISSED,
  APPLICATION_ERROR,
  NUMERIC_ERROR,
  ILLEGAL_REQUEST,
  STACK_OVERFLOW,
  MEMORY_VIOLATION,
  HARDWARE_FAULT,
  POWER_FAIL
};

enum { LOWEST_PRIORITY = 1, HIGHEST_PRIORITY = 239, MOST_LOCK_LEVELS = 16 };
#define INFINITE_TIME (-1)
// About 146 years of nanoseconds.
#define LONGEST_TIME (1LL << 62)

#define ENUMERATOR(type, kin, name)                            \
  (tp_has_enumerator(type, name)  ? tp_enumerator(type, name) \
   : tp_has_enumerator(kin, name) ? tp_enumerator(kin, name)  \
                                  : (tp_assumption(#type " has the values that ARINC 653 gives it"), name))

#define CODE(name) ENUMERATOR(RETURN_CODE_TYPE, NO_ACTION, name)
#define MODE(name) ENUMERATOR(OPERATING_MODE_TYPE, COLD_START, name)
#define DIRECTION(name) ENUMERATOR(PORT_DIRECTION_TYPE, DESTINATION, name)
#define VALIDITY(name) ENUMERATOR(VALIDITY_TYPE, VALID, name)

#define SIZE_OR(type, bytes) \
  (tp_sizeof(type) ? tp_sizeof(type) : (tp_assumption(#type " has " #bytes " bytes, as in ARINC 653"), bytes))

// Results, by the kind of their type.
#define PUT_INTEGER(address, type, value) \
  tp_store(address, tp_sizeof(type) ? tp_sizeof(type) : SIZE_OR(APEX_INTEGER, 4), value)
#define PUT_ENUMERATOR(address, type, value) tp_store(address, SIZE_OR(type, 4), value)

// Each service calls its last parameter `code`.
#define RETURN_VALUE(value) return PUT_ENUMERATOR(code, RETURN_CODE_TYPE, value)
#define RETURN(name) RETURN_VALUE(CODE(name))
#define RETURN_EITHER(first, second) RETURN_VALUE(either(CODE(first), CODE(second)))
#define RETURN_IF_FAILED(step)     \
  do {                             \
    tp_int outcome = (step);       \
    if (outcome != CODE(NO_ERROR)) \
      RETURN_VALUE(outcome);       \
  } while (0)

#define MEMBER(address, type, member) ((char *)(address) + tp_offsetof(type, member))
#define GET(address, type, member) tp_load(MEMBER(address, type, member), tp_member_size(type, member))

// A status starts as any bytes, so a member that the model does not know, or cannot find, holds any value.
#define BEGIN_STATUS(status, type) begin_status(status, tp_sizeof(type))
#define SET(status, type, member, value) \
  (tp_member_size(type, member) ? tp_store(MEMBER(status, type, member), tp_member_size(type, member), value) : (void)0)

static void begin_status(void *status, tp_int bytes) {
  if (bytes > 0)
    return tp_write(status, bytes);
  tp_assumption("a structure with no debug information is as large as the library expects");
  tp_valid(status, 1);
  tp_clobber(status);
}

static tp_int either(tp_int first, tp_int second) { return tp_choice() ? first : second; }

static int is_discipline(tp_int discipline) {
  return discipline == ENUMERATOR(QUEUING_DISCIPLINE_TYPE, FIFO, FIFO) ||
         discipline == ENUMERATOR(QUEUING_DISCIPLINE_TYPE, FIFO, PRIORITY);
}

// Some kernels accept more than the standard does, so the service goes both ways.
static int may_refuse(int is_invalid) { return is_invalid && tp_choice(); }

static int may_refuse_priority(tp_int priority) {
  return may_refuse(priority < LOWEST_PRIORITY || priority > HIGHEST_PRIORITY);
}
