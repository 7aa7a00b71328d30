// A character that is in a class lies in its ranges, and is no terminator.
#include <ctype.h>
#include <stdio.h>

static int capitals[26], digits[10];

int main(void) {
  char line[16];
  int character = getchar();
  if (isupper(character))
    capitals[character - 'A'] = 1;
  if (islower(character))
    capitals[toupper(character) - 'A'] = 1;
  if (isxdigit(character))
    digits[character - '0'] = 1; // alarm: out-of-bounds
  if (!fgets(line, sizeof line, stdin))
    return 1;
  char *at = line;
  while (isspace((unsigned char)*at))
    at++;
  return *at == '#';
}
