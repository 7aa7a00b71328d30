// Each promise that an attribute or a builtin makes, broken.
// options: --precision default
// options: -- -fno-strict-aliasing
#include <stdbool.h>
#include <stdint.h>
#include <string.h>
#include <threadproof.h>

static _Alignas(16) int words[8];
static struct { short count; unsigned char bytes[14]; int last; } record, *current = &record;

__attribute__((nonnull(2))) static void log_to(const char *optional, const char *text) {}
__attribute__((nonnull)) static int is_set(const int *place) { return place != 0; } // may: null-dereference
__attribute__((nonnull)) static int is_given(const int *place) { return place != 0; } // alarm: null-dereference
static int first_of(const int four[static 4]) { return four[0]; }                   // may: out-of-bounds
__attribute__((assume_aligned(16))) static int *block_at(int index) { return words + index; }

__attribute__((returns_nonnull)) static int *found(int index) {
  return index < 8 ? &words[index] : 0; // alarm: null-dereference
}

__attribute__((no_sanitize("shift"))) static int doubled(int value) {
  return value << 1; // alarm: integer-overflow
}

static const int share = 100 / 4, masks[] = {1 << 4, 1 << -1}; // alarm: invalid-shift

int main(void) {
  int *maybe = tp_any_int(0, 1) ? words : 0, (*test)(const int *) = is_given;
  bool flag;
  switch (tp_any_int(0, 11)) {
  case 0: log_to(0, (char *)maybe); break;                         // alarm: null-dereference
  case 1: return is_set(maybe);                                    // alarm: null-dereference
  case 2: return test(maybe);
  case 3: return first_of(words + 5);                              // alarm: out-of-bounds
  case 4: return block_at(tp_any_int(0, 4)) != 0;                  // alarm: misaligned-access
  case 5: return found(tp_any_int(0, 8)) != 0;
  case 6: return __builtin_assume_aligned(words + 1, 16, 8) != 0;  // alarm: misaligned-access
  case 7:
    memset(&flag, tp_any_int(0, 2), 1);
    return flag; // alarm: invalid-conversion
  case 8: return doubled(tp_any_int(0, INT32_MAX));
  case 9: return *(int *)current->bytes;                           // alarm: misaligned-access
  case 10: return *(int *)&current->bytes[tp_any_int(0, 4)];       // alarm: misaligned-access
  case 11: return ((struct { char kind; int length; } *)current->bytes)->length; // alarm: misaligned-access
  }
  return masks[0] + share;
}
