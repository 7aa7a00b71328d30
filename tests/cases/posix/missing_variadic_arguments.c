// `O_CREAT` needs a mode, and the list of `execl` a null at its end.
#include <fcntl.h>
#include <semaphore.h>
#include <threadproof.h>
#include <unistd.h>

static void correct(char **variables) {
  open("log", tp_any_int(0, 1) ? O_RDONLY : O_RDWR | O_NONBLOCK);
  open("log", O_WRONLY | O_CREAT, 0600);
  creat("log", 0600);
  sem_open("/ready", 0);
  sem_open("/ready", O_CREAT, 0600, 0);
  execl("tool", "tool", "-l", (char *)0);
  execle("tool", "tool", (char *)0, variables);
}

int main(void) {
  char *variables[] = {"A=1", 0};
  switch (tp_any_int(0, 6)) {
  case 0: return open("log", O_WRONLY | O_CREAT);             // alarm: invalid-call
  case 1: return openat(AT_FDCWD, "log", O_RDWR | O_CREAT);   // alarm: invalid-call
  case 2: return !sem_open("/ready", O_CREAT, 0600);          // alarm: invalid-call
  case 3: return execl("tool", "tool", "-l");                 // alarm: invalid-call
  case 4: return execlp("tool", "tool");                      // alarm: invalid-call
  case 5: return execle("tool", "tool", "-l", variables);     // alarm: invalid-call
  default: correct(variables);
  }
}
