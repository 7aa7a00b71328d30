/* Moves the outflow valve so that the cabin reaches its target. */
#include "cabin.h"

enum { MOST_INTEGRAL = 200000, FULL_STEP = 60 };

struct statistics statistics;

static int32_t integral;

static int32_t automatic_position(int32_t position) {
  /* `schedule` writes the target at this priority, so it is never half written here. */
  int32_t error = measurements.cabin - target.pressure;
  integral = clamp(integral + error, -MOST_INTEGRAL, MOST_INTEGRAL);
  int32_t step = (error + integral / 64) / target.softness;
  /* Each lost sensor halves the trust in the measurement. */
  int32_t limit = (FULL_STEP / 4) << (measurements.working_sensors - 1);
  return position + clamp(step, -limit, limit);
}

static int32_t next_position(int32_t position) {
  RETURN_CODE_TYPE code;
  MESSAGE_SIZE_TYPE length;
  struct settings settings;
  READ_BLACKBOARD(settings_board, 0, MESSAGE(settings), &length, &code);
  if (measurements.cabin - measurements.outside > MOST_DIFFERENCE) {
    raise_alarm(OVERPRESSURE);
    return VALVE_OPEN;
  }
  return settings.is_manual ? settings.manual_position : automatic_position(position);
}

void regulate(void) {
  RETURN_CODE_TYPE code;
  int32_t position = VALVE_OPEN;
  for (;;) {
    int32_t next = clamp(next_position(position), 0, VALVE_OPEN);
    statistics.travel += next > position ? next - position : position - next;
    statistics.cycles++;
    position = next;
    WRITE_SAMPLING_MESSAGE(valve_port, MESSAGE(next), sizeof next, &code);
    PERIODIC_WAIT(&code);
  }
}
