// A stream ends when it is closed, even if that fails.
#include <stdio.h>
#include <threadproof.h>

int main(void) {
  for (int round = 0; round < tp_any_int(0, 1000); round++) {
    FILE *part = fopen("part", "r");
    if (part && fgetc(part) != EOF)
      fclose(part);
  }
  FILE *input = tp_any_int(0, 1) ? stdin : fopen("input", "r");
  if (input && fgetc(input) != EOF && input != stdin)
    fclose(input);
  getchar();
  FILE *log = fopen("log", "w"), *other = tmpfile();
  if (!log || !other)
    return 1;
  fclose(log);
  fputs("text", other);
  switch (tp_any_int(0, 3)) {
  case 0:
    return fputs("text", log); // alarm: dangling-pointer
  case 1:
    return fclose(log); // alarm: dangling-pointer
  case 2:
    if (!freopen("second", "w", other))
      fflush(other); // alarm: dangling-pointer
    return 0;
  }
  fclose(stdout);
  fputs("text", stderr);
  return printf("text"); // alarm: dangling-pointer
}
