// With SURVIVES_BAD_ACCESSES, an access that always fails does not hide the code behind it.
// options: --model sv-comp
#include <stdlib.h>

void reach_error(void);

struct pair { int first, second; };

int main(void) {
  struct pair *pair = malloc(sizeof(int));
  pair->second = 1; // alarm: out-of-bounds
  if (pair->second == 2) // alarm: out-of-bounds
    reach_error(); // alarm: assertion
  struct pair **unset = malloc(sizeof *unset);
  if ((*unset)->first == 3) // alarm: uninitialized-read
    reach_error(); // alarm: assertion
  free(pair);
  if (pair->first == 4) // alarm: dangling-pointer
    reach_error(); // alarm: assertion
  pair = NULL;
  if (pair->first == 5) // alarm: null-dereference
    reach_error();
  return 0;
}
