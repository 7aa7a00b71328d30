// Objects that are created from a table stay apart.
#include "partition.h"

enum { COUNT = 12 };
SEMAPHORE_ID_TYPE locks[40];
int guarded, by_id[COUNT + 1];

static void worker(void) {
  RETURN_CODE_TYPE code;
  PROCESS_ID_TYPE me;
  GET_MY_ID(&me, &code);
  by_id[me] = 1;
  WAIT_SEMAPHORE(locks[39], FOR_EVER, &code);
  guarded = 1;
  SIGNAL_SEMAPHORE(locks[39], &code);
}

int main(void) {
  RETURN_CODE_TYPE code;
  for (int index = 0; index < 40; index++) {
    char name[] = {'s', '0' + index / 10, '0' + index % 10, 0};
    CREATE_SEMAPHORE(name, 1, 1, FIFO, &locks[index], &code);
  }
  for (int index = 0; index < COUNT; index++) {
    char name[] = {'a' + index, 0};
    start(create(name, worker, 1 + index, FOR_EVER));
  }
  run();
}
