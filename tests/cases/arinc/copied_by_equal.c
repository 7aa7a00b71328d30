// An equal or lower process copies a waiter's message within its own call, and at no other time.
#include "partition.h"

BUFFER_ID_TYPE inbox, outbox;
BLACKBOARD_ID_TYPE board;
int received = 1, displayed = 1, sent, output, table[4];

static void receive(void) {
  MESSAGE_SIZE_TYPE length;
  for (RETURN_CODE_TYPE code;; nap()) {
    RECEIVE_BUFFER(inbox, FOR_EVER, BYTES(received), &length, &code);
    READ_BLACKBOARD(board, FOR_EVER, BYTES(displayed), &length, &code);
    SEND_BUFFER(outbox, BYTES(sent), sizeof sent, FOR_EVER, &code);
  }
}

static void bystander(void) {
  for (;; nap())
    if (received && displayed)
      output = 100 / received + 100 / displayed;
}

static void equal(void) {
  MESSAGE_SIZE_TYPE length;
  int zero = 0, index;
  for (RETURN_CODE_TYPE code;; nap()) {
    if (received) {
      SEND_BUFFER(inbox, BYTES(zero), sizeof zero, 0, &code);
      output = 100 / received; // alarm: division-by-zero
    }
    if (displayed) {
      DISPLAY_BLACKBOARD(board, BYTES(zero), sizeof zero, &code);
      output = 100 / displayed; // alarm: division-by-zero
    }
    sent = 9;
    RECEIVE_BUFFER(outbox, 0, BYTES(index), &length, &code);
    sent = 1;
    if (code == NO_ERROR)
      table[index] = 1; // alarm: out-of-bounds
  }
}

static void lower(void) {
  int zero = 0;
  for (RETURN_CODE_TYPE code;;)
    SEND_BUFFER(inbox, BYTES(zero), sizeof zero, FOR_EVER, &code);
}

int main(void) {
  RETURN_CODE_TYPE code;
  CREATE_BUFFER("inbox", sizeof(int), 1, FIFO, &inbox, &code);
  CREATE_BUFFER("outbox", sizeof(int), 1, FIFO, &outbox, &code);
  CREATE_BLACKBOARD("board", sizeof(int), &board, &code);
  PROCESS(receive, 10);
  PROCESS(bystander, 10);
  PROCESS(equal, 10);
  PROCESS(lower, 5);
  run();
}
