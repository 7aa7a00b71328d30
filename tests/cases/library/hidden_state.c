// Functions that keep state race with themselves; their reentrant forms, errno and streams do not.
#include <errno.h>
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

static void *worker(void *argument) {
  time_t now = time(NULL);
  unsigned seed = 1;
  struct tm date;
  gmtime_r(&now, &date);
  gmtime(&now); // alarm: data-race
  rand_r(&seed);
  rand(); // alarm: data-race
  char line[] = "a b", *rest;
  strtok_r(line, " ", &rest);
  strtok(line, " "); // alarm: data-race
  errno = 0;
  printf("%ld %d\n", random(), getenv("HOME") != NULL);
  return argument;
}

int main(void) {
  pthread_t first, second;
  setenv("HOME", "/", 1);
  srand(1);
  pthread_create(&first, NULL, worker, NULL);
  pthread_create(&second, NULL, worker, NULL);
  return 0;
}
