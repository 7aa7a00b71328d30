// What a call leaves in its buffers when it fails, or has too little room.
#include <assert.h>
#include <dirent.h>
#include <errno.h>
#include <regex.h>
#include <signal.h>
#include <string.h>
#include <sys/ioctl.h>
#include <sys/timerfd.h>
#include <termios.h>
#include <threadproof.h>
#include <time.h>
#include <unistd.h>

static int sleeps(void) {
  struct timespec pause = {1, 0}, left, never;
  while (nanosleep(&pause, &left) != 0)
    pause = left;
  if (clock_nanosleep(CLOCK_MONOTONIC, 0, &pause, &left) == EINTR)
    assert(left.tv_nsec >= 0);
  if (clock_nanosleep(CLOCK_MONOTONIC, TIMER_ABSTIME, &pause, &never) == EINTR)
    return never.tv_sec > 0; // alarm: uninitialized-read
  return 0;
}

static int names(void) {
  char host[65], domain[8];
  gethostname(host, sizeof host);
  assert(strlen(host) <= 64);
  if (getdomainname(domain, sizeof domain) == 0)
    return strlen(domain) > 0; // alarm: out-of-bounds
  return 0;
}

static int terminal_name(void) {
  char name[8] = "";
  if (ttyname_r(0, name, sizeof name) == 0)
    return strlen(name) > 0;
  return strlen(name) > 0; // alarm: out-of-bounds
}

static int settings(void) {
  struct termios known, unknown;
  struct winsize window;
  if (tcgetattr(0, &known) != 0)
    return 1;
  cfmakeraw(&known);
  cfsetspeed(&known, B9600);
  cfsetspeed(&unknown, B9600);
  if (known.c_cc[VEOF] == 4)
    return unknown.c_lflag == 0; // alarm: uninitialized-read
  if (ioctl(0, TIOCGWINSZ, &window) == 0)
    return window.ws_col > 80;
  return window.ws_col > 80; // alarm: uninitialized-read
}

static int masks(void) {
  sigset_t signals, old, forgotten;
  sigemptyset(&signals);
  sigaddset(&signals, SIGRTMIN + 1);
  sigprocmask(SIG_BLOCK, &signals, &old);
  sigprocmask(SIG_SETMASK, &old, 0);
  return sigaddset(&forgotten, SIGINT); // alarm: uninitialized-read
}

static int timers(void) {
  struct itimerspec setting = {.it_value = {1, 0}}, half;
  int timer = timerfd_create(CLOCK_MONOTONIC, 0);
  if (timerfd_settime(timer, 0, &setting, &setting) == 0)
    assert(setting.it_value.tv_nsec < 1000000000);
  half.it_value = setting.it_value;
  return timerfd_settime(timer, 0, &half, 0); // alarm: uninitialized-read
}

static int entries(void) {
  char whole[256], part[32];
  DIR *folder = opendir(".");
  if (!folder)
    return 1;
  for (struct dirent *entry; (entry = readdir(folder));) {
    strcpy(whole, entry->d_name);
    strcpy(part, entry->d_name); // alarm: out-of-bounds
  }
  return closedir(folder);
}

static int matches(void) {
  static const char text[] = "abc";
  regex_t pattern;
  regmatch_t groups[2];
  if (regcomp(&pattern, "a(x)?", REG_EXTENDED) != 0 || regexec(&pattern, text, 2, groups, 0) != 0)
    return 1;
  regfree(&pattern);
  if (text[groups[0].rm_eo])
    return text[groups[1].rm_so]; // alarm: out-of-bounds
  return 0;
}

int main(void) {
  int (*const uses[])(void) = {sleeps, names, terminal_name, settings, masks, timers, entries, matches};
  return uses[tp_any_int(0, 7)]();
}
