// A buffer delivers any message that was sent, field by field, and nothing else.
// options:
// options: --scheduler parallel
#include "partition.h"

struct order {
  char kind;
  int divisor;
  const int *table;
};

static const int table[4] = {1, 2, 3, 4};
BUFFER_ID_TYPE orders, silent, wide;
int result;

static void sender(void) {
  RETURN_CODE_TYPE code;
  struct order order;
  long long big = 1;
  for (;;) {
    order.kind = 1, order.divisor = 5, order.table = table;
    SEND_BUFFER(orders, BYTES(order), sizeof order, FOR_EVER, &code);
    assert(code == NO_ERROR);
    order.kind = 3, order.divisor = tp_any_int(1, 1000);
    SEND_BUFFER(orders, BYTES(order), sizeof order, 0, &code);
    assert(code == NO_ERROR || code == NOT_AVAILABLE);
    SEND_BUFFER(wide, BYTES(order), sizeof order, 0, &code);
    assert(code == INVALID_PARAM);
    SEND_BUFFER(wide, BYTES(big), sizeof big, 0, &code);
  }
}
static void receiver(void) {
  RETURN_CODE_TYPE code;
  MESSAGE_SIZE_TYPE length;
  BUFFER_STATUS_TYPE status;
  BUFFER_ID_TYPE by_name;
  GET_BUFFER_ID("orders", &by_name, &code);
  GET_BUFFER_STATUS(by_name, &status, &code);
  assert(status.NB_MESSAGE <= 4 && status.MAX_MESSAGE_SIZE == sizeof(struct order));
  for (;;) {
    struct order order;
    int small;
    RECEIVE_BUFFER(by_name, 100, BYTES(order), &length, &code);
    if (code == NO_ERROR) {
      assert(length == sizeof order);
      result = order.table[order.kind] / order.divisor;
      result = 1 / (order.kind - 1); // alarm: division-by-zero
    } else {
      assert(code == TIMED_OUT && length == 0);
    }
    RECEIVE_BUFFER(silent, 0, BYTES(small), &length, &code);
    assert(code == NOT_AVAILABLE);
    RECEIVE_BUFFER(wide, 0, BYTES(small), &length, &code); // alarm: out-of-bounds
    result = !small;                                       // alarm: uninitialized-read
  }
}

int main(void) {
  RETURN_CODE_TYPE code;
  CREATE_BUFFER("orders", sizeof(struct order), 4, FIFO, &orders, &code);
  CREATE_BUFFER("silent", sizeof(int), 4, FIFO, &silent, &code);
  CREATE_BUFFER("wide", 8, 4, FIFO, &wide, &code);
  CREATE_BUFFER("Wide", 8, 4, FIFO, &wide, &code);
  assert(code == NO_ACTION);
  PROCESS(sender, 9);
  PROCESS(receiver, 5);
  run();
}
