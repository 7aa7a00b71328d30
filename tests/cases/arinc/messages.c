// A port delivers any bytes up to its size; a blackboard delivers what was displayed on it.
// options:
// options: -- -DOTHER_VENDOR
// options: -- --target=armv7r-none-eabi -fshort-enums
#include "vendor.h"

APEX_INTEGER port, board;
int gains[16], result;

static void producer(void) {
  RETURN_CODE_TYPE code;
  VALIDITY_TYPE validity;
  APEX_INTEGER length;
  static unsigned char message[8], too_short[4];
  for (;;) {
    READ_SAMPLING_MESSAGE(port, message, &length, &validity, &code);
    if (code == NO_ERROR) {
      int index = message[0] & 15;
      DISPLAY_BLACKBOARD(board, (MESSAGE_ADDR_TYPE)&index, sizeof index, &code);
      gains[message[1]] = 1; // alarm: out-of-bounds
    }
    if (message[2] == 7)
      READ_SAMPLING_MESSAGE(port, too_short, &length, &validity, &code); // alarm: out-of-bounds
    TIMED_WAIT(1000, &code);
  }
}
static void consumer(void) {
  static const int scale[16] = {1};
  RETURN_CODE_TYPE code;
  APEX_INTEGER length;
  int index = 0;
  for (;;) {
    READ_BLACKBOARD(board, INFINITE_TIME_VALUE, (MESSAGE_ADDR_TYPE)&index, &length, &code);
    if (code == NO_ERROR)
      result = scale[index];
  }
}

int main(void) {
  RETURN_CODE_TYPE code;
  CREATE_SAMPLING_PORT("in", 8, DESTINATION, 1000000, &port, &code);
  CREATE_BLACKBOARD("index", sizeof(int), &board, &code);
  START_PROCESS(producer, 20);
  START_PROCESS(consumer, 10);
  SET_PARTITION_MODE(NORMAL, &code);
  return 0;
}
