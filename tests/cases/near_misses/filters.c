// A filter is bounded only if it is stable, and nothing else pushes its state.
#include <threadproof.h>

double lag, growing, last, before, wild, wild_before, pushed, pushed_before;

int main(void) {
  for (;;) {
    double input = tp_any_double(-1, 1);
    lag = 0.99 * lag + input;
    growing = 1.01 * growing + input; // alarm: invalid-float

    double next = 1.5 * last - 0.7 * before + input;
    before = last, last = next;

    next = 1.5 * wild - 1.01 * wild_before + input; // alarm: invalid-float
    wild_before = wild, wild = next;

    next = 1.5 * pushed - 0.7 * pushed_before + input; // alarm: invalid-float
    pushed_before = tp_any_int(0, 1) ? -pushed : pushed, pushed = next;
  }
}
