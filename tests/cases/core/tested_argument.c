// What a callee learns of its argument adds to what is known of the variable that it was computed from.
#include <assert.h>
#include <threadproof.h>

int level;

static int is_refused(int is_invalid) { return is_invalid && tp_any_int(0, 1); }

int main(void) {
  level = tp_any_int(0, 3);
  if (is_refused(level > 1))
    assert(level >= 2 && level <= 3);
  assert(level >= 0 && level <= 3);
  assert(level != 3); // alarm: assertion
  return 0;
}
