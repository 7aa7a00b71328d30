// A port checks its direction and size, and an overflowed queue still delivers.
#include "partition.h"

QUEUING_PORT_ID_TYPE in, out;
SAMPLING_PORT_ID_TYPE sample;
int lengths[9], result;

static void relay(void) {
  RETURN_CODE_TYPE code;
  MESSAGE_SIZE_TYPE length;
  VALIDITY_TYPE validity;
  QUEUING_PORT_STATUS_TYPE queue;
  SAMPLING_PORT_STATUS_TYPE sampling;
  APEX_BYTE message[8], small[2] = {0};
  GET_QUEUING_PORT_ID("in", &in, &code);
  GET_SAMPLING_PORT_ID("sample", &sample, &code);
  GET_QUEUING_PORT_STATUS(in, &queue, &code);
  GET_SAMPLING_PORT_STATUS(sample, &sampling, &code);
  assert(queue.NB_MESSAGE <= 3 && queue.PORT_DIRECTION == DESTINATION && sampling.REFRESH_PERIOD == 500);
  CLEAR_QUEUING_PORT(out, &code);
  assert(code == INVALID_MODE);
  READ_SAMPLING_MESSAGE(sample, message, &length, &validity, &code);
  assert(code == INVALID_MODE);
  RECEIVE_QUEUING_MESSAGE(in, FOR_EVER, message, &length, &code);
  lengths[length] = message[0];
  assert(code == NO_ERROR); // alarm: assertion
  SEND_QUEUING_MESSAGE(out, message, length, 10, &code);
  assert(code == NO_ERROR); // alarm: assertion
  RECEIVE_QUEUING_MESSAGE(in, FOR_EVER, small, &length, &code); // alarm: out-of-bounds
  result = 1 / (length - 2);                                    // alarm: division-by-zero
  SEND_QUEUING_MESSAGE(out, message, 9, 10, &code);
  assert(code == INVALID_CONFIG);
  WRITE_SAMPLING_MESSAGE(sample, small, 2, &code);
  assert(code == NO_ERROR);
  WRITE_SAMPLING_MESSAGE(sample, small, 4, &code); // alarm: out-of-bounds
}

int main(void) {
  RETURN_CODE_TYPE code;
  APEX_INTEGER id;
  CREATE_QUEUING_PORT("in", 8, 3, DESTINATION, FIFO, &id, &code);
  CREATE_QUEUING_PORT("out", 8, 3, SOURCE, PRIORITY, &out, &code);
  CREATE_SAMPLING_PORT("sample", 4, SOURCE, 500, &id, &code);
  PROCESS(relay, 5);
  run();
}
