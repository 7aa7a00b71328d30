// What a callee learns of a number that was computed from a pointer leaves the pointer its objects.
#include <assert.h>
#include <stdint.h>
#include <threadproof.h>

static int is_first(long index) { return index == 0 && tp_any_int(0, 1); }

int main(void) {
  char row[8] = {99}, *at = row + tp_any_int(0, 5);
  if (is_first(at - row))
    assert(*at != 99); // alarm: assertion
  if (is_first((uintptr_t)at - (uintptr_t)row))
    assert(*at != 99); // alarm: assertion
  assert(*at != 0); // alarm: assertion
  return 0;
}
