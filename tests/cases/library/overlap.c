// The source and target of a copy must not overlap. An assignment may have the same object on both sides.
// options: -- -fbuiltin
// options: -- -fno-builtin
#include <stdio.h>
#include <string.h>
#include <threadproof.h>
#include <wchar.h>

struct point { int x, y, z; };
struct entry { char name[8], alias[8]; };

static struct point points[4];
static struct entry entries[4] = {{"a", "b"}};
static union {
  struct point first;
  struct { int tag; struct point second; };
} both;

int main(void) {
  char text[32] = "left right";
  wchar_t wide[8] = L"abc";
  int own = tp_any_int(0, 3), other = tp_any_int(0, 3), number;
  points[own] = points[other];
  memcpy(entries[own].name, entries[other].alias, sizeof entries[0].name);
  switch (tp_any_int(0, 18)) {
  case 0: memcpy(text + 8, text, 8); break;
  case 1: memcpy(text + 7, text, 8); break; // alarm: overlapping-copy
  case 2: memcpy(text, text + 7, tp_any_int(0, 7)); break;
  case 3: memcpy(text, text + 7, tp_any_int(0, 8)); break; // alarm: overlapping-copy
  case 4: memmove(text + 1, text, 20); break;
  case 5: memcpy(&points[own], &points[other], sizeof points[0]); break; // alarm: overlapping-copy
  case 6: both.second = both.first; break; // alarm: overlapping-copy
  case 7: strcpy(text, text + 4); break; // alarm: overlapping-copy
  case 8: strcpy(text, text + 6); break;
  case 9: strcat(text, text + 5); break; // alarm: overlapping-copy
  case 10: strncat(text, text, 4); break;
  case 11: strncpy(text, text + 5, 6); break; // alarm: overlapping-copy
  case 12: snprintf(text, sizeof text, "%s!", text); break; // alarm: overlapping-copy
  case 13: snprintf(text + 16, 16, "%s!", text); break;
  case 14: sprintf(text + 10, "%.4s", text); break;
  case 15: return sscanf(text, "%s", text); // alarm: overlapping-copy
  case 16: return sscanf(text, "%d %s", &number, text + 16);
  case 17: wcscpy(wide + 3, wide); break; // alarm: overlapping-copy
  case 18: wcscpy(wide + 4, wide); break;
  }
  return text[0];
}
