// A process that another one starts is analysed, as one instance.
#include "partition.h"

PROCESS_ID_TYPE late_id;
int own, divisor = 1, result;

static void late(void) {
  for (;;) {
    own = 1;
    result = 1 / own;
    result = 1 / divisor; // alarm: division-by-zero
    nap();
  }
}
static void starter(void) {
  divisor = 0;
  for (;;) {
    start(late_id);
    nap();
  }
}

int main(void) {
  late_id = create("late", late, 5, FOR_EVER);
  PROCESS(starter, 5);
  run();
}
