// The same promises, kept. Those that are not checked are listed.
// options: --precision default
// options: -- -mfma -fno-strict-aliasing
// assumes: through a `restrict` pointer
// assumes: declared `const` or `pure`
// assumes: a `_Bool` that a device or code without source writes
#include <math.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <threadproof.h>

typedef float quad __attribute__((vector_size(16)));
static _Alignas(16) float samples[8];
static struct { short count; unsigned char bytes[14]; int last; } record, *current = &record;
static struct __attribute__((packed)) { char tag; int value, more[2]; unsigned low : 3, high : 21; } packed, *wire = &packed;
static bool seen[100];

void read_setting(bool *setting);
__attribute__((nonnull(2))) void log_to(const char *optional, const char *text);
__attribute__((const)) static int twice(int value) { return 2 * value; }
static float first_of(const float four[static 4]) { return four[0]; }
static void copy(float *restrict to, const float *restrict from) { *to = *from; }
__attribute__((returns_nonnull, assume_aligned(16))) static float *block_at(int index) { return samples + 4 * index; }

static inline __attribute__((always_inline)) void terminate(char *text) {
  size_t room = __builtin_object_size(text, 0);
  if (room != (size_t)-1)
    text[room - 1] = 0;
}

static int whole(int parts) { return 100 / parts; }
static void *pick(void) { return whole; }
static int share(int parts) __attribute__((ifunc("pick")));

int main(void) {
  char name[8];
  bool setting;
  terminate(name);
  log_to(0, "text");
  read_setting(&setting);
  copy(block_at(tp_any_int(0, 1)), __builtin_assume_aligned(samples + 1, 16, 4));
  *(quad *)(samples + 4) = (quad){first_of(samples + 4)};
  *(int *)(current->bytes + 2) = wire->value = wire->more[1] = packed.more[0] = wire->high = packed.low = 1;
  for (int i = 0, count = tp_any_int(0, 100); i < count; i++)
    seen[i] = !seen[tp_any_int(0, 99)];
  double x = tp_any_int(-1000, 1000) / 1000.0, y = tp_any_int(-9, 9);
  return twice(setting) + share(4) + (sqrt(1 - x * x) + sqrt(x * x + y * y) > 1);
}
