// On two cores, equal priorities exclude nothing.
// message: scheduler    parallel
#include "partition.h"

int shared;

static void left(void) { shared = 1; }  // alarm: data-race
static void right(void) { shared = 2; } // alarm: data-race

int main(void) {
  RETURN_CODE_TYPE code;
  PROCESS(left, 7);
  PROCESS_ID_TYPE id = create("right", right, 7, FOR_EVER);
  INITIALIZE_PROCESS_CORE_AFFINITY(id, 1, &code);
  start(id);
  run();
}
