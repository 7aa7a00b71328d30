// A blackboard that initialization fills never makes a reader wait, unless a process clears it.
// options:
// options: --scheduler parallel
#include "partition.h"

BLACKBOARD_ID_TYPE steady, cleared;
int published, result;

static void writer(void) {
  RETURN_CODE_TYPE code;
  for (;;) {
    int gain = tp_any_int(2, 9);
    DISPLAY_BLACKBOARD(steady, BYTES(gain), sizeof gain, &code);
    CLEAR_BLACKBOARD(cleared, &code);
    published = 1; // alarm: data-race
  }
}
static void reader(void) {
  RETURN_CODE_TYPE code;
  MESSAGE_SIZE_TYPE length;
  BLACKBOARD_STATUS_TYPE status;
  BLACKBOARD_ID_TYPE by_name;
  int gain;
  GET_BLACKBOARD_ID("steady", &by_name, &code);
  for (;;) {
    nap();
    READ_BLACKBOARD(by_name, 0, BYTES(gain), &length, &code);
    result = 100 / gain;
    result = 100 / (gain - 9); // alarm: division-by-zero
    GET_BLACKBOARD_STATUS(steady, &status, &code);
    assert(status.EMPTY_INDICATOR == OCCUPIED);
    READ_BLACKBOARD(cleared, 0, BYTES(gain), &length, &code);
    assert(code == NO_ERROR);                                       // alarm: assertion
    READ_BLACKBOARD(steady, 0, BYTES(published), &length, &code); // alarm: data-race
  }
}

int main(void) {
  RETURN_CODE_TYPE code;
  int gain = 1;
  CREATE_BLACKBOARD("steady", sizeof gain, &steady, &code);
  CREATE_BLACKBOARD("cleared", sizeof gain, &cleared, &code);
  DISPLAY_BLACKBOARD(steady, BYTES(gain), sizeof gain, &code);
  DISPLAY_BLACKBOARD(cleared, BYTES(gain), sizeof gain, &code);
  PROCESS(writer, 5);
  PROCESS(reader, 9);
  run();
}
