// The sizes of blocks, the ends of strings and initialized prefixes, each exact and then off by a little.
#include <stdlib.h>
#include <string.h>
#include <threadproof.h>

#define MAYBE if (tp_any_int(0, 1))

int count, result;
char text[40];

static void grow(void) { count++; }

static void sizes(void) {
  count = tp_any_int(1, 100);
  char *block = malloc(count), *even = malloc(count / 2 * 2);
  if (!block || !even)
    return;
  block[count - 1] = 0;
  block[tp_any_int(0, 1000) % count] = 0;
  MAYBE block[count] = 0;    // alarm: out-of-bounds
  MAYBE even[count - 1] = 0; // alarm: out-of-bounds
  grow();
  block[count - 1] = 0; // alarm: out-of-bounds
}

static void strings(void) {
  for (int i = 0; i < 39; i++)
    text[i] = tp_any_int(0, 1);
  char *copy = malloc(strlen(text) + 1), *at = text;
  if (!copy)
    return;
  strcpy(copy, text);
  MAYBE strcpy(copy + 1, text); // alarm: out-of-bounds
  while (*at)
    at++;
  MAYBE for (char *pair = text; *pair; pair += 2) {} // alarm: out-of-bounds
  text[tp_any_int(0, 38)] = 1;
  strcpy(copy, text); // alarm: out-of-bounds
}

static void prefixes(void) {
  int cells[500], sparse[500], filled = tp_any_int(1, 400), i = tp_any_int(0, 499);
  for (int k = 0; k < filled; k++)
    cells[k] = 1;
  for (int k = 0; k < filled; k++)
    MAYBE sparse[k] = 1;
  if (i < filled)
    result = cells[i] > 0;
  if (i < filled)
    result = sparse[i] > 0; // alarm: uninitialized-read
  if (i <= filled)
    result = cells[i] > 0; // alarm: uninitialized-read
}

int main(void) {
  MAYBE sizes();
  MAYBE strings();
  MAYBE prefixes();
  return 0;
}
