// In its second life the producer finds its flag already set, so the flag orders nothing.
#include "partition.h"

_Atomic int ready;
int data, result;
PROCESS_ID_TYPE producer;

static void produce(void) {
  data = 0; // alarm: data-race
  data = 5; // may: data-race
  ready = 1;
  STOP_SELF();
}

static void consume(void) {
  for (;; nap())
    if (ready)
      result = 100 / data; // alarm: division-by-zero, data-race
}

static void supervise(void) {
  for (;; nap())
    start(producer);
}

int main(void) {
  producer = PROCESS(produce, 1);
  PROCESS(consume, 5);
  PROCESS(supervise, 9);
  run();
}
