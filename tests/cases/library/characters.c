// The character classes, as glibc's macros and as functions.
#include <ctype.h>
#include <stdio.h>
#include <threadproof.h>

static int counts[256];

int main(void) {
  int character = getchar();
  if (character != EOF)
    counts[character] = isalpha(character) != 0;
  counts[getchar()] = 1; // alarm: out-of-bounds
  counts[(tolower)(tp_any_int(0, 255))] = (isspace)(character);
  if ((isdigit)('x'))
    counts[256 + character] = 1;
  return (isalpha)(tp_any_int(0, 1000)); // alarm: out-of-bounds
}
