// The address of a scalar member that is passed for a `...` means that member alone.
#include <stdio.h>
#include <stdlib.h>
#include <threadproof.h>

struct settings { unsigned short port, mode; unsigned char level, flags[3]; int limit; };
struct message { int length; char text; };
static struct settings saved, table[4];

static void correct(struct settings *settings) {
  scanf("%hu %hhu %d", &settings->port, &settings->level, &settings->limit);
  scanf("%hu %hhu", &saved.mode, &table[tp_any_int(0, 3)].level);
  struct message *message = malloc(sizeof *message + 16);
  if (message) scanf("%15s", &message->text);
}

int main(void) {
  struct settings settings = {0};
  switch (tp_any_int(0, 4)) {
  case 0: return scanf("%d", &settings.port);                  // alarm: out-of-bounds
  case 1: return scanf("%u", &saved.level);                    // alarm: out-of-bounds
  case 2: return scanf("%x", &table[tp_any_int(0, 3)].level);  // alarm: out-of-bounds
  case 3: return scanf("%1s", &settings.level);                // alarm: out-of-bounds
  default: correct(&settings);
  }
}
