// Streams may fail to open, input may end, and formats tell what is read and written.
#include <assert.h>
#include <stdio.h>
#include <string.h>
#include <threadproof.h>

int main(void) {
  char line[32], word[8];
  int number;
  if (tp_any_int(0, 1))
    fputs("text", fopen("log", "a")); // alarm: null-dereference
  FILE *file = fopen("settings", "r");
  if (!file) {
    fprintf(stderr, "%s\n", "no settings");
    return 1;
  }
  if (tp_any_int(0, 1))
    fgets(word, sizeof line, file); // alarm: out-of-bounds
  if (!fgets(line, sizeof line, file))
    return 1;
  assert(strlen(line) < sizeof line);
  sscanf(line, "%7s", word);
  if (tp_any_int(0, 1))
    sscanf(line, "%s", word); // alarm: out-of-bounds
  if (tp_any_int(0, 1)) {
    fscanf(file, "%d", &number);
    return number > 0; // alarm: uninitialized-read
  }
  assert(fread(line, 4, 8, file) <= 8);
  if (tp_any_int(0, 1))
    fwrite(line, 4, 9, stdout); // alarm: out-of-bounds
  snprintf(word, sizeof word, "%d", tp_any_int(0, 2000000000));
  assert(strlen(word) < sizeof word);
  if (tp_any_int(0, 1))
    sprintf(word, "%d", tp_any_int(0, 2000000000)); // alarm: out-of-bounds
  return fclose(file);
}
