// Processes from a long loop are one thread of many instances, each with an identifier of its own.
// allow: uninitialized-read
#include "partition.h"

int shared;

static void worker(void) {
  RETURN_CODE_TYPE code;
  PROCESS_ID_TYPE me = 0;
  GET_MY_ID(&me, &code);
  if (code == NO_ERROR && me > 1)
    shared = 1; // alarm: data-race
}

int main(void) {
  for (int index = 0; index < 50; index++) {
    char name[] = {'0' + index, '.', 0};
    start(create(name, worker, 1 + index, FOR_EVER));
  }
  run();
}
