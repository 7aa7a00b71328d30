// A call may fill its buffer and then still wait, so an equal priority sees the value before it is tested.
#include "partition.h"

void driver_read(int *);
BUFFER_ID_TYPE buffer;
int received, polled, table[4];

static void receive(void) {
  RETURN_CODE_TYPE code;
  MESSAGE_SIZE_TYPE length;
  RECEIVE_BUFFER(buffer, FOR_EVER, BYTES(received), &length, &code);
  received = 0;
  driver_read(&polled);
  polled = 0;
}

static void send(void) {
  RETURN_CODE_TYPE code;
  int message = 100;
  SEND_BUFFER(buffer, BYTES(message), sizeof message, 0, &code);
  table[received] = 1; // alarm: out-of-bounds
  table[polled] = 1;   // alarm: out-of-bounds
}

int main(void) {
  RETURN_CODE_TYPE code;
  CREATE_BUFFER("buffer", sizeof(int), 2, FIFO, &buffer, &code);
  PROCESS(receive, 10);
  PROCESS(send, 10);
  run();
}
