// Priorities exclude the two critical sections from each other, so the assertion holds.
// options: --scheduler priority
#include <assert.h>
#include <threadproof.h>

char m;
int y, z;

static void low(void *arg) {
  tp_lock(&m);
  y = 1;
  z = 1;
  assert(y - z == 0);
  tp_unlock(&m);
}
static void high(void *arg) {
  tp_yield();
  if (!tp_is_locked(&m)) {
    z = 2;
    y = 2;
    tp_yield();
  }
}

int main(void) {
  tp_declare_thread(low, 0, 1);
  tp_declare_thread(high, 0, 2);
  tp_start();
}
