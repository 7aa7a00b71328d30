// The library goes on using the buffer of a standard stream, and the string given to `putenv`.
#include <stdio.h>
#include <stdlib.h>
#include <threadproof.h>

static void buffer_on_stack(void) {
  char buffer[512];
  setvbuf(stdout, buffer, _IOFBF, sizeof buffer);
  puts("inside");
}

static void setting_on_stack(int is_removed) {
  char setting[] = "MODE=1";
  putenv(setting);
  if (is_removed) unsetenv("MODE");
}

static void correct(void) {
  static char buffer[512], setting[] = "MODE=2";
  setvbuf(stdout, buffer, _IOFBF, sizeof buffer);
  setvbuf(stderr, 0, _IONBF, 0);
  puts("kept");
  fputs("unbuffered", stderr);
  setting_on_stack(1);
  getenv("MODE");
  putenv(setting);
  getenv("MODE");
}

int main(void) {
  switch (tp_any_int(0, 2)) {
  case 0:
    buffer_on_stack();
    return puts("after"); // alarm: dangling-pointer
  case 1:
    setting_on_stack(0);
    return !getenv("MODE"); // alarm: dangling-pointer
  default: correct();
  }
}
