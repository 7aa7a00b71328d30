// Input is a string once a zero is stored after it.
#include <stdio.h>
#include <threadproof.h>
#include <unistd.h>

static void terminated(void) {
  char line[64];
  ssize_t count = read(0, line, sizeof line - 1);
  if (count <= 0)
    return;
  line[count] = 0;
  puts(line);
}

static void overwritten(void) {
  char line[64] = "";
  ssize_t count = read(0, line, sizeof line);
  if (count <= 0)
    return;
  line[count - 1] = 0;
  line[tp_any_int(0, 63)] = '!';
  puts(line); // alarm: out-of-bounds
}

static void with_a_gap(void) {
  char line[64];
  if (read(0, line, 8) != 8)
    return;
  line[tp_any_int(8, 9)] = 0;
  puts(line); // alarm: uninitialized-read
}

int main(void) {
  terminated();
  overwritten();
  with_a_gap();
  return 0;
}
