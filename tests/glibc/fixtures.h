// What the calls may use, both when they are run and when they are analysed.
#define _GNU_SOURCE
#include <arpa/inet.h>
#include <assert.h>
#include <complex.h>
#include <ctype.h>
#include <dirent.h>
#include <dlfcn.h>
#include <err.h>
#include <errno.h>
#include <error.h>
#include <execinfo.h>
#include <fcntl.h>
#include <fenv.h>
#include <fnmatch.h>
#include <ftw.h>
#include <getopt.h>
#include <glob.h>
#include <grp.h>
#include <iconv.h>
#include <ifaddrs.h>
#include <inttypes.h>
#include <langinfo.h>
#include <libgen.h>
#include <libintl.h>
#include <limits.h>
#include <locale.h>
#include <malloc.h>
#include <math.h>
#include <mqueue.h>
#include <net/if.h>
#include <netdb.h>
#include <nl_types.h>
#include <poll.h>
#include <pthread.h>
#include <pty.h>
#include <pwd.h>
#include <regex.h>
#include <sched.h>
#include <search.h>
#include <semaphore.h>
#include <signal.h>
#include <spawn.h>
#include <stdarg.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <sys/epoll.h>
#include <sys/eventfd.h>
#include <sys/file.h>
#include <sys/inotify.h>
#include <sys/ioctl.h>
#include <sys/mman.h>
#include <sys/mount.h>
#include <sys/msg.h>
#include <sys/prctl.h>
#include <sys/random.h>
#include <sys/reboot.h>
#include <sys/resource.h>
#include <sys/select.h>
#include <sys/sem.h>
#include <sys/sendfile.h>
#include <sys/shm.h>
#include <sys/signalfd.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <sys/statfs.h>
#include <sys/statvfs.h>
#include <sys/sysinfo.h>
#include <sys/time.h>
#include <sys/timerfd.h>
#include <sys/times.h>
#include <sys/uio.h>
#include <sys/un.h>
#include <sys/utsname.h>
#include <sys/wait.h>
#include <sys/xattr.h>
#include <syslog.h>
#include <termios.h>
#include <threads.h>
#include <time.h>
#include <uchar.h>
#include <ulimit.h>
#include <unistd.h>
#include <utime.h>
#include <utmpx.h>
#include <wchar.h>
#include <wctype.h>
#include <wordexp.h>

// This name is for the GNU form.
#undef basename
char *basename(const char *);

// harness.c defines these for a run, and fixtures.model for the analysis.

_Noreturn void give_up(void);
// Each returns a descriptor from which the text can be read.
int file_with(const char *text);
int pipe_with(const char *text);
// In a new tree, the socket `near` of a pair whose other is `far`.
int socket_with(int type, const char *text);
// In a new tree, the socket `server`, for which 0 or 1 clients wait.
int listener(int clients);
// Changes to a new folder with a `file`, a `link` to it and an empty `folder`.
void enter_tree(void);
// Writes a name that no other process uses. A queue of that name is removed after the call.
void name_queue(char *name);
// A queue of System V, which is removed after the call.
int private_queue(void);
// A child that has ended.
int child_with(int status);
void use_up_descriptors(void);
void use_up_memory(void);
void keep_interrupting(void);
void make_pending(int signal);

// Only the analysis has these.

int choose_case(void);
int up_to(int limit);
void *new_block(size_t size);
void reached(void);
void suppose_bytes(const void *object, size_t offset, size_t size, long value);
void suppose_pointer(const void *object, size_t offset, const void *value);
void suppose_not_null(const void *object, size_t offset);

#define DATA "12 ab\nsecond line\n"
enum { QUEUE_NAME_BYTES = 24, POINTER_CLASS = 5, REAL_CLASS = 8 };

// These are macros, so that a finding stands in the case that uses them.

#define NEED(condition) ({ if (!(condition)) give_up(); })
#define SOME(pointer) ({ typeof(pointer) some = pointer; NEED(some); some; })
#define OPEN(descriptor) ({ int opened = descriptor; NEED(opened >= 0); opened; })
#define MAY_CLEAR(variable) if (choose_case()) __builtin_memset(&variable, 0, sizeof variable)
#define NAME_OF(function) #function
#define FILL(variable) __builtin_memset(&variable, 'k', sizeof variable)

// The variable gets the value, or 0 if that is `void`.
#define LET(name, ...) \
  __auto_type name = __builtin_choose_expr(__builtin_types_compatible_p(typeof(__VA_ARGS__), void), (__VA_ARGS__, 0), (__VA_ARGS__))
#define CALL(...) errno = EDOTDOT; LET(r, __VA_ARGS__)
#define IS_NULL(value) (__builtin_choose_expr(__builtin_classify_type(value) == POINTER_CLASS, value, 1) == 0)

// Functions that glibc or the compiler's library has, and that the headers do not declare here.

int __posix_getopt(int, char *const *, const char *);
char *gets(char *);
int __xpg_strerror_r(int, char *, size_t);
void *__memcpy_chk(void *, const void *, size_t, size_t);
void *__memmove_chk(void *, const void *, size_t, size_t);
void *__mempcpy_chk(void *, const void *, size_t, size_t);
void *__memset_chk(void *, int, size_t, size_t);
char *__strcpy_chk(char *, const char *, size_t);
char *__stpcpy_chk(char *, const char *, size_t);
char *__strcat_chk(char *, const char *, size_t);
char *__strncpy_chk(char *, const char *, size_t, size_t);
char *__stpncpy_chk(char *, const char *, size_t, size_t);
char *__strncat_chk(char *, const char *, size_t, size_t);
char *__fgets_chk(char *, size_t, int, FILE *);
size_t __fread_chk(void *, size_t, size_t, size_t, FILE *);
ssize_t __read_chk(int, void *, size_t, size_t);
int __printf_chk(int, const char *, ...);
int __vprintf_chk(int, const char *, va_list);
int __fprintf_chk(FILE *, int, const char *, ...);
int __vfprintf_chk(FILE *, int, const char *, va_list);
int __sprintf_chk(char *, int, size_t, const char *, ...);
int __vsprintf_chk(char *, int, size_t, const char *, va_list);
int __snprintf_chk(char *, size_t, int, size_t, const char *, ...);
int __vsnprintf_chk(char *, size_t, int, size_t, const char *, va_list);
int __asprintf_chk(char **, int, const char *, ...);
void __syslog_chk(int, int, const char *, ...);
long __fdelt_chk(long);
int __xstat(int, const char *, struct stat *);
int __fxstat(int, int, struct stat *);
ssize_t __recv_chk(int, void *, size_t, size_t, int);
int __dprintf_chk(int, int, const char *, ...);
int __vasprintf_chk(char **, int, const char *, va_list);
int __wprintf_chk(int, const wchar_t *, ...);
int __fwprintf_chk(FILE *, int, const wchar_t *, ...);
int __swprintf_chk(wchar_t *, size_t, int, size_t, const wchar_t *, ...);
double complex __muldc3(double, double, double, double);
double complex __divdc3(double, double, double, double);
