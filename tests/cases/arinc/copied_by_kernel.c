// A port's waiter is served even while preemption is locked. A call that does not wait copies by itself.
#include "partition.h"

QUEUING_PORT_ID_TYPE in, out;
SAMPLING_PORT_ID_TYPE sample;
int awaited, polled, sampled, offered, pushed, output;

static void exchange(void) {
  MESSAGE_SIZE_TYPE length;
  VALIDITY_TYPE validity;
  for (RETURN_CODE_TYPE code;; nap()) {
    RECEIVE_QUEUING_MESSAGE(in, 500, BYTES(awaited), &length, &code); // alarm: data-race
    RECEIVE_QUEUING_MESSAGE(in, 0, BYTES(polled), &length, &code);
    READ_SAMPLING_MESSAGE(sample, BYTES(sampled), &length, &validity, &code);
    SEND_QUEUING_MESSAGE(out, BYTES(offered), sizeof offered, 500, &code); // alarm: data-race
    SEND_QUEUING_MESSAGE(out, BYTES(pushed), sizeof pushed, 0, &code);
  }
}

static void equal(void) {
  LOCK_LEVEL_TYPE level;
  for (RETURN_CODE_TYPE code;; nap()) {
    if (polled > 0 && sampled > 0)
      output = 100 / polled + 100 / sampled;
    pushed = !pushed;
    LOCK_PREEMPTION(&level, &code);
    output = awaited;   // alarm: data-race
    offered = !offered; // alarm: data-race
    UNLOCK_PREEMPTION(&level, &code);
  }
}

int main(void) {
  RETURN_CODE_TYPE code;
  CREATE_QUEUING_PORT("in", sizeof(int), 1, DESTINATION, FIFO, &in, &code);
  CREATE_QUEUING_PORT("out", sizeof(int), 1, SOURCE, FIFO, &out, &code);
  CREATE_SAMPLING_PORT("sample", sizeof(int), DESTINATION, 1000, &sample, &code);
  PROCESS(exchange, 10);
  PROCESS(equal, 10);
  run();
}
