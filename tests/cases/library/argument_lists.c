// A variadic argument is read as the class and width that it was passed as, from a list that is not used up.
#include <stdarg.h>
#include <stdio.h>
#include <threadproof.h>

struct pair { int low, high; };

static double mixed(int count, ...) {
  va_list list;
  va_start(list, count);
  int small = va_arg(list, int);
  long large = va_arg(list, long);
  char *text = va_arg(list, char *);
  struct pair pair = va_arg(list, struct pair);
  double real = va_arg(list, double);
  va_end(list);
  return small && large && *text && pair.high ? real : 0;
}

static long first_long(int count, ...) {
  va_list list;
  va_start(list, count);
  long first = va_arg(list, long); // alarm: invalid-call
  va_end(list);
  return first;
}

static int after_the_end(int count, ...) {
  va_list list;
  va_start(list, count);
  va_end(list);
  return vprintf("%d", list); // alarm: uninitialized-read
}

static void measured(const char *pattern, ...) {
  va_list list, copy;
  va_start(list, pattern);
  va_copy(copy, list);
  vsnprintf(0, 0, pattern, copy);
  va_end(copy);
  vprintf(pattern, list);
  va_end(list);
  va_start(list, pattern);
  vprintf(pattern, list);
  va_end(list);
}

static void note(const char *pattern, ...) {
  va_list list;
  va_start(list, pattern);
  vprintf(pattern, list); // alarm: invalid-call
  va_end(list);
}

int main(void) {
  mixed(5, 'a', 2L, "text", (struct pair){1, 2}, 1.5f);
  measured("%s %d %ld %f %Lf %zu %c", "a", 1, 2L, 3.0, 4.0L, sizeof(int), 'c');
  switch (tp_any_int(0, 3)) {
  case 0: return first_long(1, 1.0) > 0;
  case 1: return after_the_end(1, 2);
  case 2: note("%f", 1L); break;
  }
  return 0;
}
