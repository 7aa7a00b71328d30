// A model in C adapts to the program's types, reports at its calls, and yields to its definitions.
// options: --model ../../models/rtos.c
// options: --model ../../models/rtos.c -- --target=msp430
// assumes: the tick runs
// message: the timer counts to 200
#include "../../models/rtos.h"

int divisor = 1, result;

int os_version(void) { return 1; }

static void first(void) {
  divisor = 0;
  divisor = os_version();
  os_sleep(1);
  os_sleep(250); // alarm: assertion
}
static void second(void) { result = 1 / divisor; }

int main(void) {
  struct os_task tasks[] = {{3, first}, {3, second}};
  if (os_add(&tasks[0]) != OS_OK || os_add(&tasks[1]) != OS_OK || os_add(&tasks[0]) != OS_FULL)
    divisor = 0;
  os_run();
}
