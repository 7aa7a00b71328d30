// The string functions read up to a terminator, and write one.
#include <assert.h>
#include <string.h>
#include <threadproof.h>

int main(void) {
  char line[16], small[4], setting[] = "key=value";
  strcpy(line, "left");
  strcat(line, " side");
  assert(strlen(line) < sizeof line);
  if (tp_any_int(0, 1))
    strcpy(small, line); // alarm: out-of-bounds
  if (tp_any_int(0, 1))
    strncat(line, " of the hull", 10); // alarm: out-of-bounds

  strncpy(small, line, sizeof small);
  assert(strnlen(small, sizeof small) <= 4);
  if (tp_any_int(0, 1))
    return strlen(small) > 0; // alarm: out-of-bounds
  small[3] = 0;
  assert(strlen(small) <= 3);

  char *equals = strchr(setting, '=');
  if (equals)
    assert(strlen(equals + 1) < sizeof setting);
  if (tp_any_int(0, 1))
    *strchr(setting, ':') = 0; // alarm: null-dereference
  if (tp_any_int(0, 1))
    return memcmp(small, line, tp_any_int(0, 5)) == 0; // alarm: out-of-bounds

  for (char *word = strtok(setting, "="); word; word = strtok(NULL, "="))
    assert(strlen(word) < sizeof setting);
  if (tp_any_int(0, 1))
    strtok("a constant", " "); // alarm: invalid-pointer
  return 0;
}
