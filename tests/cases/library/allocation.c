// Allocation may fail, calloc clears, and a failed realloc keeps the old block.
#include <assert.h>
#include <stdlib.h>
#include <string.h>
#include <threadproof.h>

int main(void) {
  int *cleared = calloc(4, sizeof *cleared);
  if (!cleared)
    return 1;
  assert(cleared[3] == 0);
  int *grown = realloc(cleared, 8 * sizeof *grown);
  if (!grown) {
    cleared[0] = 1;
    free(cleared);
    return 1;
  }
  assert(grown[3] == 0);
  if (tp_any_int(0, 1))
    return grown[7] > 0; // alarm: uninitialized-read
  if (tp_any_int(0, 1))
    cleared[0] = 2; // alarm: dangling-pointer
  if (tp_any_int(0, 1))
    free(grown + 1); // alarm: invalid-free
  free(grown);

  char *copy = strdup("abc");
  copy[3] = 0; // alarm: null-dereference
  if (tp_any_int(0, 1))
    copy[4] = 0; // alarm: out-of-bounds
  free(copy);

  void *aligned;
  if (posix_memalign(&aligned, 16, 32) == 0) {
    memset(aligned, 0, 32);
    free(aligned);
  }
  assert(calloc((size_t)-1 / 2, 4) == NULL);
  return 0;
}
