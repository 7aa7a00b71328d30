// Changing the locale or the environment races with each use, and `localeconv` has one result.
#define _GNU_SOURCE
#include <locale.h>
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

static void *worker(void *unused) {
  char text[16];
  snprintf(text, sizeof text, "%.1f", 1.5); // alarm: data-race
  localeconv();                             // alarm: data-race
  return environ;                           // alarm: data-race
}

int main(void) {
  pthread_t thread;
  setlocale(LC_ALL, "C");
  setenv("MODE", "slow", 1);
  pthread_create(&thread, 0, worker, 0);
  localeconv();              // alarm: data-race
  setlocale(LC_ALL, "");     // alarm: data-race
  setenv("MODE", "fast", 1); // alarm: data-race
  pthread_join(thread, 0);
  setlocale(LC_ALL, "C");
  clearenv();
  return environ[0] != 0; // alarm: null-dereference
}
