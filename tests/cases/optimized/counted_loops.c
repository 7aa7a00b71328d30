// Loops keep their bounds when they are unrolled, vectorized, or end on `!=`. One that goes too far is still caught.
// options: --optimized=-O1
// options: --optimized=-O2
// options: --optimized=-O3
// options: --optimized=-Os
// options: --optimized=-Oz
// options: --optimized=-O2 -- --target=thumbv7m-none-eabi
#include <threadproof.h>

#define APART __attribute__((noinline))

int samples[3000], copies[3000];
volatile int port;
unsigned total;

APART void send(int count) {
  for (int i = 0; i < count; i++)
    port = samples[i];
}

APART void add_up(int count) {
  for (int i = 0; i < count; i++)
    total += samples[i];
}

APART void copy_large(int count) {
  for (int i = 0; i < count; i++)
    if (samples[i] > 100)
      copies[i] = samples[i];
}

APART void poll(int count) {
  for (int i = 0; i < count; i++)
    samples[i] = tp_any_int(0, 200);
}

APART void send_one_more(int count) {
  for (int i = 0; i <= count; i++)
    port = samples[i]; // alarm: out-of-bounds
}

int main(void) {
  poll(tp_any_int(0, 3000));
  send(tp_any_int(0, 3000));
  add_up(tp_any_int(0, 3000));
  copy_large(tp_any_int(0, 3000));
  send_one_more(tp_any_int(0, 3000));
  return 0;
}
