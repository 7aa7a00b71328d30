// `%ms` stores the address of a new block, and only where it succeeds.
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

int main(int count, char **arguments) {
  char *word, small[4];
  if (scanf("%3ms", &word) != 1) return count == 2 ? *word : 0; // alarm: uninitialized-read, null-dereference
  strcpy(small, word);
  free(word);
  if (scanf("%4m[a-z]", &word) != 1) return 0;
  strcpy(small, word); // alarm: out-of-bounds
  free(word);
  return *word; // alarm: dangling-pointer
}
