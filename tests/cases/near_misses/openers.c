// The highest thread runs first, but only up to where it may block.
// options: --scheduler priority
// allow: data-race
#include <threadproof.h>

int early, late, undone, result;

static void high(void *arg) {
  early = undone = 1;
  if (tp_any_int(0, 1))
    tp_yield();
  late = 1;
  tp_yield();
  undone = 0;
}

static void low(void *arg) {
  result = 1 / early;
  result = 1 / late;   // alarm: division-by-zero
  result = 1 / undone; // alarm: division-by-zero
}

int main(void) {
  tp_declare_thread(low, 0, 1);
  tp_declare_thread(high, 0, 2);
  tp_start();
}
