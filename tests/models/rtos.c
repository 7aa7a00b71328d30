// A small RTOS, for tests/cases/c_models.
#include <threadproof_model.h>

TP_PRIORITY_SCHEDULER;

static int tasks;

tp_int os_add(const char *task) {
  if (tasks == 2)
    return tp_enumerator(os_status, OS_FULL);
  tasks++;
  void *body = tp_load_pointer(task + tp_offsetof(os_task, body), sizeof body);
  tp_declare_task(body, 0, tp_load(task + tp_offsetof(os_task, priority), tp_member_size(os_task, priority)), 1);
  return tp_enumerator(os_status, OS_OK);
}

void os_run(void) {
  tp_assumption("the tick runs");
  tp_start();
}

void os_sleep(tp_int ticks) {
  if (ticks > 200)
    tp_fail("assertion", "the timer counts to 200");
  tp_yield();
}

int os_version(void) { return 0; }
