// Reads requests, makes each call in a child, and prints what happened. The generated calls include this file.
// Each object ends where a page with no access begins, so that one byte too many is a fault.
#include "fixtures.h"

enum { PAGE = 4096, SLOT = 5 * PAGE, SLOTS = 12, LOG_BYTES = 1 << 18 };

extern void (*const calls[])(void);

static struct { int call, object; char damage; int byte; } request;
static struct { unsigned char *start; size_t size, alignment; } objects[SLOTS];
static int object_count;
static unsigned char *arena;
static pid_t caller;

// The child writes to shared memory, since a call may close or use up its descriptors.
static struct { size_t length; bool has_returned, has_queue; int private_queue; char text[LOG_BYTES]; } *journal;

static void note(const char *format, ...) {
  va_list list;
  va_start(list, format);
  journal->length += vsnprintf(journal->text + journal->length, LOG_BYTES - journal->length, format, list);
  va_end(list);
}

// Objects

static unsigned char *end_of_slot(int slot) { return arena + (slot + 1) * SLOT - PAGE; }

static void *place(const void *contents, size_t size, size_t alignment) {
  NEED(object_count < SLOTS && size <= SLOT - PAGE);
  objects[object_count] = (typeof(*objects)){end_of_slot(object_count) - size, size, alignment};
  return memcpy(objects[object_count++].start, contents, size);
}

#define PLACE(variable) place(&variable, sizeof variable, _Alignof(typeof(variable)))

static bool is_whole(void) { return request.object < 0; }

static void *damage_last(void) {
  int slot = object_count - 1;
  typeof(*objects) *object = &objects[slot];
  if (slot != request.object) return object->start;
  size_t size = object->size, step = size > object->alignment ? object->alignment : 1;
  switch (request.damage) {
  case 's':
  case 'h':
    object->size = size == 0 ? 0 : request.damage == 's' ? size - step : size / 2 / step * step;
    return object->start = memmove(end_of_slot(slot) - object->size, object->start, object->size);
  case 'f':
    NEED(mprotect(arena + slot * SLOT, SLOT, PROT_NONE) == 0);
    object->size = 0;
    return object->start;
  case 'n':
    object->size = 0;
    return object->start = NULL;
  default:
    return memset(object->start, request.byte, size);
  }
}

// Recording

static bool is_address(uintptr_t bits) {
  unsigned char is_resident;
  return bits >> 40 != 0 && mincore((void *)(bits & -PAGE), 1, &is_resident) == 0;
}

static void note_word(uintptr_t bits) {
  for (int slot = 0; slot < object_count; slot++) {
    uintptr_t offset = bits - (uintptr_t)objects[slot].start;
    if (objects[slot].start && offset <= objects[slot].size) return note("(p%d+%zu)\n", slot + 1, offset);
  }
  if (is_address(bits)) note("elsewhere\n");
  else note("%ldL\n", bits);
}

static void note_real(long double real) {
  if (isnan(real)) note("nan\n");
  else if (isinf(real)) note(real < 0 ? "-INFINITY\n" : "INFINITY\n");
  else note("%LaL\n", real);
}

#define IF_CLASS(value, class, otherwise) __builtin_choose_expr(__builtin_classify_type(value) class, value, otherwise)

#define RECORD(label, value)                                                                                           \
  (note(label " "), __builtin_classify_type(value) == REAL_CLASS      ? note_real(IF_CLASS(value, == REAL_CLASS, 0))   \
                    : __builtin_classify_type(value) <= POINTER_CLASS ? note_word((uintptr_t)IF_CLASS(value, <= POINTER_CLASS, 0)) \
                                                                      : note("none\n"))

static void note_bytes(int slot) {
  for (size_t at = 0; at < objects[slot].size; at++) {
    journal->text[journal->length++] = "0123456789abcdef"[objects[slot].start[at] >> 4];
    journal->text[journal->length++] = "0123456789abcdef"[objects[slot].start[at] & 15];
  }
  note("\n");
}

static void before_call(void) {
  for (int slot = 0; slot < object_count; slot++) {
    note("before ");
    note_bytes(slot);
  }
  note("call\n");
}

static void after_call(void) {
  int error = errno;
  if (getpid() != caller) _exit(0);
  note("errno %d\n", error);
  for (int slot = 0; slot < object_count; slot++) {
    note("after %d ", slot);
    note_bytes(slot);
    for (size_t at = 0; objects[slot].alignment >= sizeof(void *) && at + 8 <= objects[slot].size; at += 8) {
      uintptr_t bits;
      memcpy(&bits, objects[slot].start + at, sizeof bits);
      if (!is_address(bits)) continue;
      note("pointer %d %zu ", slot, at);
      note_word(bits);
    }
  }
}

// The fixtures of fixtures.h

void give_up(void) {
  journal->length = 0;
  _exit(1);
}

int file_with(const char *text) {
  int file = memfd_create("data", 0);
  NEED(file >= 0 && pwrite(file, text, strlen(text), 0) >= 0);
  return file;
}

int pipe_with(const char *text) {
  int ends[2];
  NEED(pipe(ends) == 0 && write(ends[1], text, strlen(text)) >= 0);
  return ends[0];
}

static struct sockaddr_un address_of(const char *path) {
  struct sockaddr_un address = {AF_UNIX};
  strcpy(address.sun_path, path);
  return address;
}

static int bound(int endpoint, const char *path) {
  struct sockaddr_un address = address_of(path);
  NEED(bind(endpoint, &address, sizeof address) == 0);
  return endpoint;
}

int socket_with(int type, const char *text) {
  int ends[2];
  enter_tree();
  NEED(socketpair(AF_UNIX, type | SOCK_NONBLOCK, 0, ends) == 0);
  bound(ends[0], "near");
  bound(ends[1], "far");
  NEED(!*text || write(ends[1], text, strlen(text)) > 0);
  return ends[0];
}

int listener(int clients) {
  enter_tree();
  int server = bound(socket(AF_UNIX, SOCK_STREAM | SOCK_NONBLOCK, 0), "server");
  struct sockaddr_un address = address_of("server");
  NEED(listen(server, 4) == 0);
  if (clients) NEED(connect(bound(socket(AF_UNIX, SOCK_STREAM, 0), "client"), &address, sizeof address) == 0);
  return server;
}

void enter_tree(void) {
  char name[] = "treeXXXXXX";
  NEED(mkdtemp(name) && chdir(name) == 0 && mkdir("folder", 0700) == 0 && symlink("file", "link") == 0);
  int file = creat("file", 0600);
  NEED(write(file, DATA, strlen(DATA)) > 0 && close(file) == 0);
}

static void spell_queue_name(char *name, pid_t owner) { sprintf(name, "/threadproof-%010d", owner); }

void name_queue(char *name) {
  journal->has_queue = true;
  spell_queue_name(name, caller);
}

int private_queue(void) { return journal->private_queue = OPEN(msgget(IPC_PRIVATE, 0600)); }

int child_with(int status) {
  pid_t child = fork();
  NEED(child >= 0);
  if (child == 0) _exit(status);
  NEED(waitid(P_PID, child, &(siginfo_t){0}, WEXITED | WNOWAIT) == 0);
  return child;
}

void use_up_descriptors(void) { NEED(setrlimit(RLIMIT_NOFILE, &(struct rlimit){0, 0}) == 0); }

void use_up_memory(void) {
  NEED(setrlimit(RLIMIT_AS, &(struct rlimit){0, 0}) == 0);
  for (size_t size = 1024; size > 0; size -= 8)
    while (malloc(size)) {}
}

static void do_nothing(int number) {}

void keep_interrupting(void) {
  NEED(sigaction(SIGALRM, &(struct sigaction){.sa_handler = do_nothing}, NULL) == 0);
  NEED(setitimer(ITIMER_REAL, &(struct itimerval){{0, 2000}, {0, 2000}}, NULL) == 0);
}

void make_pending(int number) {
  sigset_t set;
  NEED(sigemptyset(&set) == 0 && sigaddset(&set, number) == 0 && sigprocmask(SIG_BLOCK, &set, NULL) == 0);
  NEED(raise(number) == 0);
}

// Running

static _Noreturn void make_call(void) {
  caller = getpid();
  NEED(setpgid(0, 0) == 0);
  NEED(dup2(file_with(DATA), 0) == 0 && dup2(file_with(""), 1) == 1 && dup2(1, 2) == 2);
  calls[request.call]();
  journal->has_returned = true;
  _exit(0);
}

// A damaged object may make a call wait for ever. Nothing is concluded from that, so the wait can be short.
static const char *await_end(pid_t child, const sigset_t *child_ended) {
  struct timespec patience = is_whole() ? (struct timespec){60} : (struct timespec){0, 200000000};
  int status;
  while (waitpid(child, &status, WNOHANG) == 0) {
    if (sigtimedwait(child_ended, NULL, &patience) >= 0 || errno != EAGAIN) continue;
    kill(child, SIGKILL);
    waitpid(child, &status, 0);
    journal->length = 0;
    return "hung";
  }
  return journal->has_returned ? "returned" : WIFSIGNALED(status) ? "crashed" : "exited";
}

static void exit_as_crashed(int number) { raise(SIGKILL); }

int main(void) {
  journal = mmap(NULL, sizeof *journal, PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0);
  arena = mmap(NULL, SLOTS * SLOT, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  for (int slot = 0; slot < SLOTS; slot++) NEED(mprotect(end_of_slot(slot), PAGE, PROT_NONE) == 0);
  // With these handlers a crash leaves no core file and no line in the kernel's log.
  for (int *number = (int[]){SIGSEGV, SIGBUS, SIGFPE, SIGILL, SIGABRT, 0}; *number; number++)
    signal(*number, exit_as_crashed);
  sigset_t child_ended;
  sigemptyset(&child_ended);
  sigaddset(&child_ended, SIGCHLD);
  sigprocmask(SIG_BLOCK, &child_ended, NULL);

  // The standard streams stay untouched, for the calls.
  FILE *requests = fdopen(dup(0), "r");
  while (fscanf(requests, "%d %d %c %d", &request.call, &request.object, &request.damage, &request.byte) == 4) {
    journal->length = journal->has_returned = journal->has_queue = 0;
    journal->private_queue = -1;
    pid_t child = fork();
    NEED(child >= 0);
    if (child == 0) {
      close(fileno(requests));
      make_call();
    }
    note("%s\n\n", await_end(child, &child_ended));
    if (journal->private_queue >= 0) msgctl(journal->private_queue, IPC_RMID, NULL);
    if (journal->has_queue) {
      char name[QUEUE_NAME_BYTES];
      spell_queue_name(name, child);
      mq_unlink(name);
    }
    NEED(write(1, journal->text, journal->length) == journal->length);
  }
}
