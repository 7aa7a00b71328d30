// A handler waits for what it has interrupted, `main` keeps a lock, and an unlock may name another mutex.
// options: --scheduler priority
#include <threadproof.h>

char unmasked, masked, kept, either, other;

static void handler(void) {
  tp_lock(&masked);
  tp_unlock(&masked);
  tp_lock(&unmasked); // alarm: deadlock
  tp_unlock(&unmasked);
}

static void careless(void *unused) { // may: deadlock
  tp_disable_interrupts();
  tp_lock(&masked);
  tp_unlock(&masked);
  tp_enable_interrupts();
  tp_lock(&unmasked); // may: deadlock
  tp_unlock(&unmasked);
  tp_lock(&either);
  tp_unlock(tp_any_int(0, 1) ? &either : &other);
}

static void waiter(void *unused) {
  tp_lock(&either); // alarm: deadlock
  tp_unlock(&either);
  tp_lock(&kept); // alarm: deadlock
  tp_unlock(&kept);
}

int main(void) {
  tp_declare_interrupt(handler, 1);
  tp_declare_thread(careless, 0, 1);
  tp_declare_thread(waiter, 0, 1);
  tp_lock(&kept); // may: deadlock
  tp_start();     // may: deadlock
}
