// Small sets of values, and known bits, each beside a near miss.
#include <assert.h>
#include <threadproof.h>

enum { IDLE = 0, ARMED = 7, FIRING = 20, SAFE = 33 };
enum { READY = 1, FAULT = 4, BUSY = 64 };
extern unsigned read_status(void);
static int state;

static void step(void) {
  switch (state) {
  case IDLE: state = tp_any_int(0, 1) ? ARMED : IDLE; break;
  case ARMED: state = tp_any_int(0, 1) ? FIRING : SAFE; break;
  case FIRING: state = SAFE; break;
  case SAFE: state = IDLE; break;
  default: assert(0);
  }
}

int main(void) {
  unsigned status = (read_status() & ~FAULT) | BUSY, other = read_status();
  assert(!(status & FAULT) && status & BUSY);
  if (other & FAULT)
    assert((other ^ READY) >> 2 & 1);
  assert(status & READY); // alarm: assertion
  for (;;) {
    step();
    tp_assume(100 / (state - 8) < 101);
    if (tp_any_int(0, 1))
      return 100 / (state - FIRING); // alarm: division-by-zero
  }
}
