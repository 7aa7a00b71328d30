// A semaphore protects only where it is used as a mutex, which initialization may do too.
// options:
// options: --scheduler parallel
#include "partition.h"

SEMAPHORE_ID_TYPE mutex, pair, given_freely;
int guarded, two_inside, unguarded;

static void update(void) {
  RETURN_CODE_TYPE code;
  WAIT_SEMAPHORE(mutex, FOR_EVER, &code);
  guarded = !guarded;
  SIGNAL_SEMAPHORE(mutex, &code);
  assert(code == NO_ERROR);
}
static void worker(void) {
  RETURN_CODE_TYPE code;
  for (;;) {
    nap();
    update();
    WAIT_SEMAPHORE(pair, FOR_EVER, &code);
    two_inside = 1; // alarm: data-race
    SIGNAL_SEMAPHORE(pair, &code);
    WAIT_SEMAPHORE(given_freely, FOR_EVER, &code);
    unguarded = 1; // alarm: data-race
    SIGNAL_SEMAPHORE(given_freely, &code);
  }
}
static void giver(void) {
  RETURN_CODE_TYPE code;
  nap();
  SIGNAL_SEMAPHORE(given_freely, &code);
  assert(code == NO_ERROR); // alarm: assertion
}

int main(void) {
  RETURN_CODE_TYPE code;
  CREATE_SEMAPHORE("mutex", 1, 1, FIFO, &mutex, &code);
  CREATE_SEMAPHORE("pair", 1, 2, FIFO, &pair, &code);
  CREATE_SEMAPHORE("given freely", 1, 1, FIFO, &given_freely, &code);
  SIGNAL_SEMAPHORE(pair, &code);
  update();
  start(create("low", worker, 5, FOR_EVER));
  start(create("high", worker, 6, FOR_EVER));
  PROCESS(giver, 9);
  run();
}
