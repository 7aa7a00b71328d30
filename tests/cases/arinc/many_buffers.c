// Objects from a loop that is too long to unroll are analysed together, and still deliver.
// allow: uninitialized-read
#include "partition.h"

enum { COUNT = 250 };
BUFFER_ID_TYPE buffers[COUNT];
int result;

static void worker(void) {
  RETURN_CODE_TYPE code;
  MESSAGE_SIZE_TYPE length;
  int sent = 7, received = 1;
  SEND_BUFFER(buffers[COUNT - 1], BYTES(sent), sizeof sent, 0, &code);
  RECEIVE_BUFFER(buffers[COUNT - 1], 0, BYTES(received), &length, &code);
  result = 1 / (received - 7); // alarm: division-by-zero
}

int main(void) {
  RETURN_CODE_TYPE code;
  for (int index = 0; index < COUNT; index++) {
    char name[] = {'0' + index / 100, '0' + index / 10 % 10, '0' + index % 10, 0};
    CREATE_BUFFER(name, sizeof(int), 4, FIFO, &buffers[index], &code);
  }
  PROCESS(worker, 5);
  run();
}
