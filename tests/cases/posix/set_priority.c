// Threads inherit their creator's policy and priority. Equals under SCHED_FIFO switch only where one blocks.
// options: --scheduler priority
#include <pthread.h>
#include <sched.h>
#include <stdio.h>
#include <unistd.h>

int in_turn = 1, sliced, result;

static void set_own(int policy, int below_highest) {
  struct sched_param parameters = {.sched_priority = sched_get_priority_max(policy) - below_highest};
  pthread_setschedparam(pthread_self(), policy, &parameters);
}

static void *first_in_first_out(void *argument) {
  in_turn = 0;
  in_turn = 1;
  usleep(10);
  result = 10 / in_turn;
  if (argument) {
    in_turn = 2;
    result = 10 / (in_turn - 1);
    puts("this may block");
    result = 10 / (in_turn - 1); // alarm: division-by-zero
  }
  return argument;
}

static void *round_robin(void *argument) {
  sliced = 1; // alarm: data-race
  return argument;
}

int main(void) {
  pthread_t thread;
  set_own(SCHED_FIFO, 1);
  pthread_create(&thread, NULL, first_in_first_out, NULL);
  pthread_create(&thread, NULL, first_in_first_out, &result);
  set_own(SCHED_RR, 2);
  pthread_create(&thread, NULL, round_robin, NULL);
  pthread_create(&thread, NULL, round_robin, NULL);
  return 0;
}
