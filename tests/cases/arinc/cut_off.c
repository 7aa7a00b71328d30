// A process that is stopped or suspended in the middle of a step shows that step to its equals.
// options: -- -DCUT=STOP
// options: -- -DCUT=SUSPEND
#include "partition.h"

PROCESS_ID_TYPE victim_id, above_id;
int exposed = 1, hidden = 1, result;

static void victim(void) {
  for (;;) {
    exposed = 0; // alarm: data-race
    exposed = 1; // alarm: data-race
    nap();
  }
}
static void peer(void) {
  for (;;) {
    nap();
    result = 1 / exposed; // alarm: data-race, division-by-zero
  }
}
// The controller runs only while these two wait.
static void above(void) {
  for (;;) {
    hidden = 0;
    hidden = 1;
    nap();
  }
}
static void peer_above(void) {
  for (;;) {
    nap();
    assert(hidden == 1);
  }
}
static void controller(void) {
  RETURN_CODE_TYPE code;
  nap();
  CUT(victim_id, &code);
  CUT(above_id, &code);
  nap();
  RESUME(victim_id, &code);
}

int main(void) {
  victim_id = PROCESS(victim, 5);
  above_id = PROCESS(above, 20);
  PROCESS(peer, 5);
  PROCESS(peer_above, 20);
  PROCESS(controller, 10);
  run();
}
