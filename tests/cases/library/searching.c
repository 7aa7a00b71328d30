// A search reads no further than its match, and a comparison no further than either string.
#include <assert.h>
#include <string.h>
#include <threadproof.h>

int main(void) {
  char letters[3] = {'a', 'b', 'c'}, copy[3], setting[] = "key=value", name[32];
  assert(memchr(letters, 'c', 100) == letters + 2);
  assert(memchr(letters, 'x', 3) == NULL);
  assert(memccpy(copy, letters, 'c', 100) == copy + 3);
  assert(memccpy(copy, letters, 'x', 3) == NULL);
  assert(strchr(letters, 'b') == letters + 1);
  assert(strchr(setting, '=') == setting + 3 && strchr(setting, ':') == NULL);
  assert(strnlen("pump", 100) == 4);
  int order = strncmp("a", letters, 100) < 0 || strncmp(letters, "ab", 100) > 0;
  strcpy(name, tp_any_int(0, 1) ? "pump" : "valve");
  assert(memchr(name, 0, 100) != NULL);
  switch (tp_any_int(0, 6)) {
  case 0:
    return memchr(letters, 'x', 4) != NULL; // alarm: out-of-bounds
  case 1:
    return memchr(letters, tp_any_int('a', 'd'), 4) != NULL; // alarm: out-of-bounds
  case 2:
    return strchr(letters, 'x') != NULL; // alarm: out-of-bounds
  case 3:
    return strncmp(letters, "abcd", 100); // alarm: out-of-bounds
  case 4:
    return memchr(name, 'x', sizeof name) != NULL; // alarm: uninitialized-read
  case 5:
    return memccpy(copy, setting, '=', 100) != NULL; // alarm: out-of-bounds
  }
  return order;
}
