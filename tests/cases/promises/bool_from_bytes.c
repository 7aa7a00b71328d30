// A _Bool that is filled from raw bytes may hold more than 1, and optimized code indexes with all of it.
#include <stdbool.h>
#include <unistd.h>

struct command { bool open; unsigned char valve; };
static volatile int counts[2];

int main(void) {
  struct command command;
  if (read(0, &command, sizeof command) != sizeof command)
    return 1;
  counts[command.open] = 1; // alarm: invalid-conversion
  return 0;
}
