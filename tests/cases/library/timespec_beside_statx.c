// A `struct statx_timestamp` has the members of a `struct timespec` too, and must not hide that type.
#define _GNU_SOURCE
#include <sys/stat.h>

struct statx status;

int main(int count, char **arguments) {
  struct timespec one[1] = {{1, 2}}, two[2] = {{1, 2}, {3, 4}};
  futimens(0, two);
  return futimens(0, one); // alarm: out-of-bounds
}
