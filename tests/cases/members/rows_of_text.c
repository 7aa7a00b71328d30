// A string stays in its row of a two-dimensional array. Bytes that are copied with a size may span rows.
#include <stdio.h>
#include <string.h>
#include <threadproof.h>

static char names[4][8], labels[4][8], codes[3][4];
static const char days[3][4] = {"Mon", "Tue", "Wed"};
struct command { int count; char words[4][8]; };

static void correct(int row) {
  struct command command = {0};
  strcpy(names[1], "seven..");
  strcat(strcpy(names[2], "ab"), "cde");
  puts(names[1]);
  strncpy(labels[row], "a long label", 7);
  puts(labels[row]);
  puts(days[row] + 1);
  snprintf(command.words[row], sizeof command.words[row], "%d", tp_any_int(0, 1 << 30));
  strcpy(command.words[row] + 4, "abc");
  memmove(names[0], names[1], 3 * sizeof names[0]);
  memset(names[0], 0, sizeof names);
}

int main(void) {
  struct command command = {0};
  int row = tp_any_int(0, 2);
  switch (tp_any_int(0, 6)) {
  case 0: strcpy(names[1], "eight..."); break;                     // alarm: out-of-bounds
  case 1: strcpy(command.words[row], "too long"); break;           // alarm: out-of-bounds
  case 2: strcpy(names[row] + 4, "abcd"); break;                   // alarm: out-of-bounds
  case 3: sprintf(names[row], "%d", tp_any_int(0, 1 << 30)); break; // alarm: out-of-bounds
  case 4: return !fgets(names[0], 16, stdin);                      // alarm: out-of-bounds
  case 5:
    memcpy(codes[1], "ABCD", 4);
    return puts(codes[1]); // alarm: out-of-bounds
  default: correct(row);
  }
}
