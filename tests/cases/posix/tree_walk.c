// A walk calls its function any number of times, with valid arguments.
#define _XOPEN_SOURCE 700
#include <ftw.h>
#include <string.h>

int files, depth, result;

static int count(const char *path, const struct stat *status, int kind) {
  files += kind == FTW_F && strlen(path) > 0 && status->st_size > 0; // alarm: integer-overflow
  return 0;
}

static int descend(const char *path, const struct stat *status, int kind, struct FTW *place) {
  depth = place->level;
  return 0;
}

int main(void) {
  depth = 1;
  if (ftw(".", count, 4) != 0 || nftw(".", descend, 4, FTW_PHYS) != 0)
    return 1;
  result = 100 / depth; // alarm: division-by-zero
  return 0;
}
