// The body of a loop is a block of its own, with or without braces.

static int *kept;

static int twice(const int *number) { return 2 * (*number & 7); }

int main(int count, char **arguments) {
  int i = 0, result = 0, *before = &(int){1};
  while (i < 3)
    result = twice(&(int){i++}) + *before;
  if (count == 1) {
    while (i < 6)
      kept = &(int){i++};
    return *kept; // alarm: dangling-pointer
  }
  if (count == 2) {
    do
      kept = &(int){i++};
    while (i < 6);
    return *kept; // alarm: dangling-pointer
  }
  if (count == 3)
    for (kept = &result; i < 6 && *kept >= 0; i++) // alarm: dangling-pointer // may: uninitialized-read
      kept = &(int){i};
  return result;
}
