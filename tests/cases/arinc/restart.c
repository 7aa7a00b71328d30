// A process that starts again finds what its earlier life left, however that ended.
// options:
// options: --scheduler parallel
#include "partition.h"

PROCESS_ID_TYPE ids[3];
int returned = 1, stopped_itself = 1, cut_off = 1, once = 1, results[4];

static void returns(void) {
  results[0] = 1 / returned; // alarm: division-by-zero
  returned = 0;
}
static void stops_itself(void) {
  results[1] = 1 / stopped_itself; // alarm: division-by-zero
  stopped_itself = 0;
  STOP_SELF();
}
static void is_cut_off(void) {
  for (;;) {
    results[2] = 1 / cut_off; // alarm: division-by-zero
    cut_off = 0;
    cut_off = 1;
  }
}
static void runs_once(void) {
  results[3] = 1 / once;
  once = 0;
}
static void supervisor(void) {
  RETURN_CODE_TYPE code;
  for (;;) {
    nap();
    STOP(ids[2], &code);
    for (int index = 0; index < 3; index++)
      start(ids[index]);
  }
}

int main(void) {
  ids[0] = PROCESS(returns, 5);
  ids[1] = PROCESS(stops_itself, 5);
  ids[2] = PROCESS(is_cut_off, 4);
  PROCESS(runs_once, 5);
  PROCESS(supervisor, 9);
  run();
}
