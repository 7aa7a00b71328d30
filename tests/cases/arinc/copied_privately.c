// A message that only its waiter uses is steady after the call, and does not end the step of the process that copies it.
#include "partition.h"

BUFFER_ID_TYPE inbox;
QUEUING_PORT_ID_TYPE port;
unsigned received, arrived;
int gain = 1, output, table[4];

static void receive(void) {
  MESSAGE_SIZE_TYPE length;
  for (RETURN_CODE_TYPE code;; nap()) {
    RECEIVE_BUFFER(inbox, FOR_EVER, BYTES(received), &length, &code);
    if (received < 4)
      table[received] = 1;
    RECEIVE_QUEUING_MESSAGE(port, FOR_EVER, BYTES(arrived), &length, &code);
    if (arrived < 4)
      table[arrived] = 1;
    gain = !gain;
  }
}

static void send_any(void) {
  RETURN_CODE_TYPE code;
  int any = tp_any_int(0, 100);
  SEND_BUFFER(inbox, BYTES(any), sizeof any, 0, &code);
}

static void equal(void) {
  for (;; nap())
    if (gain) {
      send_any();
      output = 100 / gain;
    }
}

static void higher(void) {
  for (;; nap())
    send_any();
}

int main(void) {
  RETURN_CODE_TYPE code;
  CREATE_BUFFER("inbox", sizeof(int), 1, FIFO, &inbox, &code);
  CREATE_QUEUING_PORT("port", sizeof(int), 1, DESTINATION, FIFO, &port, &code);
  PROCESS(receive, 10);
  PROCESS(equal, 10);
  PROCESS(higher, 30);
  run();
}
