// Threads race on a mapping as on other memory, unless they lock it or use it as a device.
// assumes: volatile accesses to a shared mapping
#include <pthread.h>
#include <sys/mman.h>

static struct shared {
  pthread_mutex_t mutex;
  int guarded, plain;
  volatile int device;
} *shared;

static void *work(void *unused) {
  pthread_mutex_lock(&shared->mutex);
  shared->guarded = 1;
  pthread_mutex_unlock(&shared->mutex);
  shared->device = 1;
  shared->plain = 1; // alarm: data-race
  return 0;
}

int main(void) {
  pthread_t first, second;
  shared = mmap(0, sizeof *shared, PROT_READ | PROT_WRITE, MAP_SHARED, 3, 0);
  if (shared == MAP_FAILED)
    return 1;
  pthread_mutex_init(&shared->mutex, 0);
  pthread_create(&first, 0, work, 0);
  pthread_create(&second, 0, work, 0);
  pthread_join(first, 0);
  pthread_join(second, 0);
  return munmap(shared, sizeof *shared);
}
