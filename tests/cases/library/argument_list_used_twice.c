// A va_list that vsnprintf has consumed is passed to it again.
#include <stdarg.h>
#include <stdio.h>

static char line[64];

static void note(const char *pattern, ...) {
  va_list list;
  va_start(list, pattern);
  int length = vsnprintf(0, 0, pattern, list);
  if (length >= 0 && length < (int)sizeof line)
    vsnprintf(line, sizeof line, pattern, list); // alarm: uninitialized-read
  va_end(list);
}

int main(void) {
  note("%s %s %s %s", "pump", "two", "has", "stopped");
  return puts(line) < 0;
}
