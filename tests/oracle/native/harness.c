/* Runs a generated program many times, each in a process of its own with other inputs, and prints what it does:
 *
 *   signed|unsigned|real LINE BITS    a probe saw this value
 *   error KIND LINE                   an error whose line is known
 *   trace KIND ADDRESS...             an error at the innermost of these addresses that lies in the program
 *
 * A run ends at its first error. The exception is a signed overflow, after which the analysis too goes on with the
 * wrapped value. */
#define _GNU_SOURCE
#include <fenv.h>
#include <sanitizer/asan_interface.h>
#include <signal.h>
#include <stdatomic.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <sys/mman.h>
#include <sys/time.h>
#include <sys/wait.h>
#include <unistd.h>
#include <unwind.h>

int program_main(void);
void __ubsan_get_current_report_data(const char **kind, const char **message, const char **file, unsigned *line,
                                     unsigned *column, char **address);

enum { LOG_SIZE = 1 << 15, RUN_MICROSECONDS = 200000, PAGE = 4096 };

struct sighting { const char *kind; uint64_t bits; _Atomic int line; };
/* Shared with the parent, so that it outlives a run that is killed. */
static struct { atomic_uint count; struct sighting sightings[LOG_SIZE]; } *shared;

static _Atomic uint64_t random_state;

static uint64_t scramble(uint64_t bits) {
  for (int round = 0; round < 3; round++)
    bits = (bits ^ bits >> 31) * 0xd6e8feb86659fd93u;
  return bits ^ bits >> 32;
}

static uint64_t below(uint64_t bound) { return scramble(++random_state) % bound; }

/* Favours the ends of the range and the neighbours of zero. */
int tp_any_int(int low, int high) {
  int64_t favoured[] = {low, high, low, high, (int64_t)low + 1, (int64_t)high - 1, 0, 1, -1};
  uint64_t roll = below(16);
  if (roll < sizeof favoured / sizeof *favoured && favoured[roll] >= low && favoured[roll] <= high)
    return favoured[roll];
  return low + (int64_t)below((int64_t)high - low + 1);
}

double tp_any_double(double low, double high) {
  double share = below(1025) / 1024.0;
  double candidates[] = {low, high, 0, low * (1 - share) + high * share};
  uint64_t roll = below(6);
  double chosen = candidates[roll < 3 ? roll : 3];
  return chosen >= low && chosen <= high ? chosen : low;
}

void tp_assume(int condition) {
  if (!condition)
    _exit(0);
}

void *fallible_malloc(size_t size) { return below(12) ? malloc(size) : NULL; }

static void record(const char *kind, int line, uint64_t bits) {
  unsigned index = shared->count++;
  if (index >= LOG_SIZE)
    _exit(0);
  shared->sightings[index].kind = kind;
  shared->sightings[index].bits = bits;
  shared->sightings[index].line = line;
}

void record_signed(int line, long long value) { record("signed", line, value); }
void record_unsigned(int line, unsigned long long value) { record("unsigned", line, value); }
void record_real(int line, double value) {
  uint64_t bits;
  memcpy(&bits, &value, sizeof bits);
  record("real", line, bits);
}

struct text { char bytes[512]; int length; };
#define APPEND(text, ...) \
  ((text)->length += snprintf((text)->bytes + (text)->length, sizeof (text)->bytes - (text)->length, __VA_ARGS__))

static void emit(struct text *text) {
  APPEND(text, "\n");
  if (write(STDOUT_FILENO, text->bytes, text->length) < 0)
    _exit(1);
}

static void report_line(const char *kind, unsigned line) {
  struct text text = {0};
  APPEND(&text, "error %s %u", kind, line);
  emit(&text);
}

static _Unwind_Reason_Code append_frame(struct _Unwind_Context *frame, void *argument) {
  struct text *text = argument;
  int interrupted;
  uintptr_t address = _Unwind_GetIPInfo(frame, &interrupted);
  /* A return address may belong to the line after the call. */
  APPEND(text, " %#lx", (unsigned long)(interrupted ? address : address - 1));
  return text->length < 300 ? _URC_NO_REASON : _URC_END_OF_STACK;
}

static _Noreturn void report_trace(const char *kind) {
  struct text text = {0};
  APPEND(&text, "trace %s", kind);
  _Unwind_Backtrace(append_frame, &text);
  emit(&text);
  _exit(0);
}

void __asan_on_error(void) { report_trace(__asan_get_report_description()); }

void __ubsan_on_report(void) {
  const char *kind, *message, *file;
  unsigned line, column;
  char *address;
  __ubsan_get_current_report_data(&kind, &message, &file, &line, &column, &address);
  if (!strstr(file, "program.c"))
    report_trace(kind);
  report_line(strstr(message, "shift of negative") ? "negative-shifted" : kind, line);
  if (strcmp(kind, "signed-integer-overflow") != 0 || strcasestr(message, "division"))
    _exit(0);
}

_Noreturn void __assert_fail(const char *condition, const char *file, unsigned line, const char *function) {
  report_line("assertion", line);
  _exit(0);
}

enum { UNSET = 0x5eedbeef };

void mark_unset(int *array, size_t count) {
  while (count--)
    array[count] = UNSET;
}

int require_set(int value, int line) {
  if (value != UNSET)
    return value;
  report_line("uninitialized", line);
  _exit(0);
}

static void on_fault(int signal, siginfo_t *fault, void *context) {
  intptr_t address = (intptr_t)fault->si_addr;
  if (signal == SIGFPE)
    report_trace("float-exception");
  /* The check of an indirect call reads the bytes just before the callee. */
  if (address < 0 && address > -PAGE)
    report_trace("null-call");
  if (address >= 0 && address < PAGE)
    report_trace("null-pointer-use");
  report_trace(fault->si_code == SEGV_ACCERR ? "read-only" : "wild-access");
}

const char *__asan_default_options(void) { return "detect_leaks=0:symbolize=0:detect_stack_use_after_return=1"; }
const char *__ubsan_default_options(void) { return "symbolize=0:print_summary=0"; }

static _Noreturn void run(int number) {
  random_state = (uint64_t)number << 32;
  struct sigaction action = {.sa_sigaction = on_fault, .sa_flags = SA_SIGINFO};
  sigaction(SIGSEGV, &action, NULL);
  sigaction(SIGFPE, &action, NULL);
  setitimer(ITIMER_REAL, &(struct itimerval){.it_value.tv_usec = RUN_MICROSECONDS}, NULL);
  feenableexcept(FE_OVERFLOW | FE_DIVBYZERO | FE_INVALID);
  program_main();
  _exit(0);
}

/* Leaves out most repetitions, which loops make by the thousand. */
static void print_sightings(void) {
  static struct { uint64_t bits; int line; } printed[LOG_SIZE];
  for (unsigned index = 0; index < shared->count && index < LOG_SIZE; index++) {
    struct sighting *sighting = &shared->sightings[index];
    int line = atomic_exchange(&sighting->line, 0);
    uint64_t slot = scramble(scramble(line) + sighting->bits) % LOG_SIZE;
    if (line == 0 || (printed[slot].line == line && printed[slot].bits == sighting->bits))
      continue;
    printed[slot].line = line;
    printed[slot].bits = sighting->bits;
    printf("%s %d %llu\n", sighting->kind, line, (unsigned long long)sighting->bits);
  }
  shared->count = 0;
  fflush(stdout);
}

int main(int count, char **arguments) {
  shared = mmap(NULL, sizeof *shared, PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0);
  if (count != 2 || shared == MAP_FAILED)
    return 2;
  int timeouts = 0;
  for (int number = 0; number < atoi(arguments[1]) && timeouts < 3; number++) {
    int status;
    pid_t child = fork();
    if (child == 0)
      run(number);
    if (child < 0 || waitpid(child, &status, 0) < 0)
      return 2;
    if (WIFSIGNALED(status) && WTERMSIG(status) == SIGALRM)
      timeouts++;
    else if (status != 0)
      return 3;
    print_sightings();
  }
  return 0;
}
