// A higher process copies the message of one that waits, in the middle of a step of the waiter's equal.
// allow: data-race
#include "partition.h"

BUFFER_ID_TYPE inbox, outbox, polled;
BLACKBOARD_ID_TYPE board;
int received = 1, timed = 1, displayed = 1, sent, fetched = 1, output, table[4];

static void receive(void) {
  MESSAGE_SIZE_TYPE length;
  for (RETURN_CODE_TYPE code;; nap()) {
    RECEIVE_BUFFER(inbox, FOR_EVER, BYTES(received), &length, &code);
    RECEIVE_BUFFER(inbox, 500, BYTES(timed), &length, &code);
    READ_BLACKBOARD(board, 500, BYTES(displayed), &length, &code);
    RECEIVE_BUFFER(polled, 0, BYTES(fetched), &length, &code);
    SEND_BUFFER(outbox, BYTES(sent), sizeof sent, 500, &code);
  }
}

static void equal(void) {
  for (;; nap()) {
    if (received)
      output = 100 / received; // alarm: division-by-zero
    if (timed)
      output = 100 / timed;    // alarm: division-by-zero
    if (displayed)
      output = 100 / displayed; // alarm: division-by-zero
    if (fetched)
      output = 100 / fetched;
    sent = 9;
    sent = 1;
  }
}

static void higher(void) {
  MESSAGE_SIZE_TYPE length;
  int zero = 0, index;
  for (RETURN_CODE_TYPE code;; nap()) {
    SEND_BUFFER(inbox, BYTES(zero), sizeof zero, 0, &code);
    SEND_BUFFER(polled, BYTES(zero), sizeof zero, 0, &code);
    DISPLAY_BLACKBOARD(board, BYTES(zero), sizeof zero, &code);
    RECEIVE_BUFFER(outbox, 0, BYTES(index), &length, &code);
    if (code == NO_ERROR)
      table[index] = 1; // alarm: out-of-bounds
  }
}

int main(void) {
  RETURN_CODE_TYPE code;
  CREATE_BUFFER("inbox", sizeof(int), 1, FIFO, &inbox, &code);
  CREATE_BUFFER("outbox", sizeof(int), 1, FIFO, &outbox, &code);
  CREATE_BUFFER("polled", sizeof(int), 1, FIFO, &polled, &code);
  CREATE_BLACKBOARD("board", sizeof(int), &board, &code);
  PROCESS(receive, 10);
  PROCESS(equal, 10);
  PROCESS(higher, 30);
  run();
}
