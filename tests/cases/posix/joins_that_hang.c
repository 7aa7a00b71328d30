// Instances of one thread join each other, one follows another that kept a mutex, and a handle is unknown.
#include <pthread.h>
#include <threadproof.h>

pthread_mutex_t list = PTHREAD_MUTEX_INITIALIZER, kept = PTHREAD_MUTEX_INITIALIZER, needed = PTHREAD_MUTEX_INITIALIZER;
pthread_t latest;
pthread_t receive_handle(void);

static void *join_peer(void *unused) {
  pthread_mutex_lock(&list);
  pthread_t peer = latest;
  pthread_mutex_unlock(&list);
  pthread_join(peer, 0); // alarm: deadlock
  return unused;
}

static void *keep(void *unused) { // may: deadlock
  pthread_mutex_lock(&kept);      // alarm: deadlock
  return unused;
}

static void *need(void *unused) {
  pthread_mutex_lock(&needed); // alarm: deadlock
  pthread_mutex_unlock(&needed);
  return unused;
}

int main(void) {
  pthread_t thread;
  switch (tp_any_int(0, 2)) {
  case 0:
    pthread_mutex_lock(&list);
    while (tp_any_int(0, 1))
      pthread_create(&latest, 0, join_peer, 0);
    pthread_mutex_unlock(&list);
    return 0;
  case 1:
    for (int i = 0; i < 1000; i++) {
      pthread_create(&thread, 0, keep, 0);
      pthread_join(thread, 0);
    }
    return 0;
  default:
    pthread_mutex_lock(&needed);
    pthread_create(&thread, 0, need, 0);
    return pthread_join(receive_handle(), 0); // alarm: deadlock
  }
}
