// A key's destructor runs once at the end of each thread that gave the key a value.
#include <pthread.h>
#include <stdlib.h>

pthread_key_t buffer_key, counter_key, unused_key;
int ended;

static void release(void *buffer) { free(buffer); }
static void count(void *counter) { *(int *)counter = 1; } // alarm: data-race
static void never(void *value) { *(int *)0 = 1; }

static void *worker(void *argument) {
  pthread_setspecific(buffer_key, malloc(8));
  pthread_setspecific(counter_key, &ended);
  if (argument)
    pthread_exit(NULL);
  return NULL;
}

int main(void) {
  pthread_t first, second;
  pthread_key_create(&buffer_key, release);
  pthread_key_create(&counter_key, count);
  pthread_key_create(&unused_key, never);
  pthread_create(&first, NULL, worker, NULL);
  pthread_create(&second, NULL, worker, &first);
  pthread_join(first, NULL);
  pthread_join(second, NULL);
  return 0;
}
