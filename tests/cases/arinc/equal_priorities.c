// Processes of one priority take turns only where they wait.
#include "partition.h"

int divisor = 1, result;

static void writer(void) {
  for (;;) {
    divisor = 0;
    divisor = 1;
    nap();
    divisor = 2;
  }
}
static void reader(void) {
  for (;;) {
    result = 10 / divisor;
    nap();
    result = 10 / (divisor - 1); // alarm: division-by-zero
  }
}

int main(void) {
  PROCESS(writer, 7);
  PROCESS(reader, 7);
  run();
}
