// The names and identifiers of each kind of object. An identifier is its slot plus one, so that 0 is never valid.

enum {
  MOST_OBJECTS = 512,
  HAS_NAME_ARRAYS = tp_sizeof(NAME_TYPE) > 0 && !tp_is_pointer(NAME_TYPE),
  LONGEST_NAME = HAS_NAME_ARRAYS ? tp_sizeof(NAME_TYPE) : tp_is_pointer(NAME_TYPE) ? 64 : 30,
};

typedef char key[LONGEST_NAME + 1];

struct registry {
  // The model sees the service that creates these objects.
  int is_complete;
  tp_int count;
  key names[MOST_OBJECTS];
};

static int is_normal_mode;

// Names ignore case, and one that fills its array needs no terminator.
static void make_key(char *folded, const char *name) {
  tp_int length = tp_length(name, LONGEST_NAME);
  tp_copy(folded, name, length);
  for (tp_int index = 0; index < length; index++)
    if (folded[index] >= 'a' && folded[index] <= 'z')
      folded[index] -= 'a' - 'A';
}

static void require_creator(const struct registry *registry) {
  if (!registry->is_complete)
    tp_unsupported("using an APEX object whose CREATE service the program never calls, or defines itself,");
}

// Each of these three yields a slot, or -1.

static tp_int slot_of(const struct registry *registry, tp_int id) {
  require_creator(registry);
  return id >= 1 && id <= registry->count ? id - 1 : -1;
}

static tp_int slot_with_key(const struct registry *registry, const char *folded) {
  for (tp_int slot = 0; slot < registry->count; slot++)
    if (tp_compare_strings(registry->names[slot], folded) == 0)
      return slot;
  return -1;
}

static tp_int slot_named(const struct registry *registry, const char *name) {
  key folded = {0};
  make_key(folded, name);
  return slot_with_key(registry, folded);
}

static tp_int new_slot(struct registry *registry, const char *name) {
  tp_int slot = registry->count;
  if (slot >= MOST_OBJECTS) {
    tp_assumption("a partition has at most 512 APEX objects of one kind");
    return -1;
  }
  tp_assumption("an APEX CREATE service with valid arguments succeeds during initialization");
  tp_assumption("the program only compares APEX identifiers and passes them on");
  key folded = {0};
  make_key(folded, name);
  tp_copy(registry->names[slot], folded, sizeof folded);
  registry->count = slot + 1;
  return slot;
}

// Declares `slot`, or returns from the service.
#define FIND_SLOT(registry, id)           \
  tp_int slot = slot_of(&(registry), id); \
  if (slot < 0)                           \
  RETURN(INVALID_PARAM)

#define CREATE_SLOT(registry, name)          \
  if (slot_named(&(registry), name) >= 0)    \
    RETURN(NO_ACTION);                       \
  if (is_normal_mode)                        \
    RETURN(INVALID_MODE);                    \
  tp_int slot = new_slot(&(registry), name); \
  if (slot < 0)                              \
  RETURN(INVALID_CONFIG)

#define RETURN_ID(id, type)          \
  do {                               \
    PUT_INTEGER(id, type, slot + 1); \
    RETURN(NO_ERROR);                \
  } while (0)

#define LOOK_UP_SERVICE(service, registry, type)          \
  void service(const char *name, void *id, void *code) { \
    require_creator(&(registry));                        \
    tp_int slot = slot_named(&(registry), name);         \
    if (slot < 0)                                        \
      RETURN(INVALID_CONFIG);                            \
    RETURN_ID(id, type);                                 \
  }
