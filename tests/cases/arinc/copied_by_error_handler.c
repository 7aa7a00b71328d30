// The error handler serves a waiter in the middle of any step, and a local that others can reach is a message too.
// allow: data-race
#include "partition.h"

BUFFER_ID_TYPE inbox;
int *gain, output;

static void receive(void) {
  MESSAGE_SIZE_TYPE length;
  int received = 1;
  gain = &received;
  for (RETURN_CODE_TYPE code;;)
    RECEIVE_BUFFER(inbox, FOR_EVER, BYTES(received), &length, &code);
}

static void equal(void) {
  for (;; nap())
    if (gain && *gain)
      output = 100 / *gain; // alarm: division-by-zero
}

static void handle(void) {
  RETURN_CODE_TYPE code;
  int zero = 0;
  SEND_BUFFER(inbox, BYTES(zero), sizeof zero, 0, &code);
  STOP_SELF();
}

int main(void) {
  RETURN_CODE_TYPE code;
  CREATE_BUFFER("inbox", sizeof(int), 1, FIFO, &inbox, &code);
  CREATE_ERROR_HANDLER(handle, 4096, &code);
  PROCESS(receive, 10);
  PROCESS(equal, 10);
  run();
}
