/* Warns the crew of a cabin that is too thin. It shares no code with the regulator, and never waits for a lock. */
#include "cabin.h"

/* How many periods a low pressure must last. */
static const uint8_t patience[PHASES] = {250, 100, 50, 100};

static void refresh(struct plan *known) {
  RETURN_CODE_TYPE code;
  SEMAPHORE_STATUS_TYPE status;
  GET_SEMAPHORE_STATUS(plan_lock, &status, &code);
  /* While it is free, no lower process is inside, and none can enter before this one waits. */
  if (code == NO_ERROR && status.CURRENT_VALUE > 0)
    *known = plan;
}

static bool is_thin(const struct plan *known) {
  RETURN_CODE_TYPE code;
  MESSAGE_SIZE_TYPE length;
  VALIDITY_TYPE validity;
  int32_t pressure;
  READ_SAMPLING_MESSAGE(sensor_ports[2], MESSAGE(pressure), &length, &validity, &code);
  return code == NO_ERROR && length == sizeof pressure && pressure < known->lowest_pressure;
}

void monitor(void) {
  RETURN_CODE_TYPE code;
  struct plan known = {GROUND, LEAST_PRESSURE};
  int periods = 0;
  for (;;) {
    refresh(&known);
    periods = is_thin(&known) ? clamp(periods + 1, 0, 255) : 0;
    uint8_t warns = periods > patience[known.phase];
    WRITE_SAMPLING_MESSAGE(warning_port, &warns, sizeof warns, &code);
    PERIODIC_WAIT(&code);
  }
}
