// A process waits while it holds the semaphore that the other side needs first. A time limit or a free sender is fine.
// The coarse level cannot tell the semaphores apart, and lists an assumption instead.
// options: --precision default
#include "partition.h"

APEX_INTEGER bus, done, tick, replies, requests, board, client_id;

static void client(void) {
  RETURN_CODE_TYPE code;
  MESSAGE_SIZE_TYPE length;
  for (int message = 1;;) {
    WAIT_SEMAPHORE(bus, FOR_EVER, &code);
    WAIT_EVENT(tick, FOR_EVER, &code);
    WAIT_EVENT(done, 100, &code);
    WAIT_EVENT(done, FOR_EVER, &code); // alarm: deadlock
    SEND_BUFFER(requests, BYTES(message), sizeof message, FOR_EVER, &code); // alarm: deadlock
    RECEIVE_BUFFER(replies, FOR_EVER, BYTES(message), &length, &code); // alarm: deadlock
    READ_BLACKBOARD(board, FOR_EVER, BYTES(message), &length, &code); // alarm: deadlock
    SUSPEND_SELF(FOR_EVER, &code); // alarm: deadlock
    SIGNAL_SEMAPHORE(bus, &code);
  }
}

static void server(void) {
  RETURN_CODE_TYPE code;
  MESSAGE_SIZE_TYPE length;
  for (int message = 1;; nap()) {
    WAIT_SEMAPHORE(bus, FOR_EVER, &code); // alarm: deadlock
    SIGNAL_SEMAPHORE(bus, &code);
    SET_EVENT(done, &code);
    RECEIVE_BUFFER(requests, 0, BYTES(message), &length, &code);
    SEND_BUFFER(replies, BYTES(message), sizeof message, 0, &code);
    DISPLAY_BLACKBOARD(board, BYTES(message), sizeof message, &code);
    RESUME(client_id, &code);
  }
}

static void ticker(void) {
  for (RETURN_CODE_TYPE code;; nap())
    SET_EVENT(tick, &code);
}

int main(void) {
  RETURN_CODE_TYPE code;
  CREATE_SEMAPHORE("bus", 1, 1, FIFO, &bus, &code);
  CREATE_EVENT("done", &done, &code);
  CREATE_EVENT("tick", &tick, &code);
  CREATE_BUFFER("replies", sizeof(int), 1, FIFO, &replies, &code);
  CREATE_BUFFER("requests", sizeof(int), 1, FIFO, &requests, &code);
  CREATE_BLACKBOARD("board", sizeof(int), &board, &code);
  client_id = PROCESS(client, 3);
  PROCESS(server, 2);
  PROCESS(ticker, 1);
  run();
}
