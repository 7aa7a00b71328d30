// A `const` variable on the stack is written only by its initializer.
#include <string.h>
#include <threadproof.h>

struct wide { int values[12]; };
struct limit { int low, high; };

static struct wide make(int first) { return (struct wide){{first}}; }
static int peek(const int *from) { return *from; }
static void set(int *to) { *to = 1; }
static void bump(int *to) { *to += 1; }      // alarm: invalid-pointer
static void name(char *to) { strcpy(to, "b"); } // alarm: invalid-pointer

static int correct(const int seed, const struct wide copy) {
  const struct wide returned = make(seed), several[2] = {make(1), make(2)};
  const struct limit limits[20] = {{seed, 2}};
  const int list[3] = {seed};
  int plain, *const fixed = &plain;
  const int *moving = list;
  set(fixed);
  *(const int **)memset(&moving, 0, sizeof moving) = &seed;
  return peek(returned.values) + peek(several[1].values) + peek(&limits[3].low) + peek(moving) + peek(copy.values);
}

int main(void) {
  const int limit = tp_any_int(0, 3);
  const char text[] = "a";
  if (limit == 0)
    bump((int *)&limit);
  if (limit == 1)
    name((char *)text);
  return correct(limit, make(limit));
}
