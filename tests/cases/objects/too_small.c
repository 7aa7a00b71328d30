// Each kind of object has the size of its own type.
#include <pthread.h>
#include <semaphore.h>
#include <stdlib.h>
#include <threadproof.h>
#include <threads.h>

#define SHORT(type) calloc(1, sizeof(type) - 1) ?: (abort(), NULL)

int main(void) {
  switch (tp_any_int(0, 8)) {
  case 0:
    return pthread_mutex_lock(SHORT(pthread_mutex_t)); // alarm: out-of-bounds
  case 1:
    return pthread_cond_init(SHORT(pthread_cond_t), 0); // alarm: out-of-bounds
  case 2:
    return pthread_rwlock_init(SHORT(pthread_rwlock_t), 0); // alarm: out-of-bounds
  case 3:
    return pthread_barrier_init(SHORT(pthread_barrier_t), 0, 1); // alarm: out-of-bounds
  case 4:
    return sem_init(SHORT(sem_t), 0, 1); // alarm: out-of-bounds
  case 5:
    return pthread_attr_init(SHORT(pthread_attr_t)); // alarm: out-of-bounds
  case 6:
    return mtx_init(SHORT(mtx_t), mtx_plain); // alarm: out-of-bounds
  case 7:
    return cnd_init(SHORT(cnd_t)); // alarm: out-of-bounds
  default:
    return pthread_spin_init(SHORT(pthread_spinlock_t), 0); // alarm: out-of-bounds
  }
}
