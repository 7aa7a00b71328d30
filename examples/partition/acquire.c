/* Reads three cabin sensors and the air data, and votes. */
#include "cabin.h"

enum { SENSORS = 3, MOST_SPREAD = 1500 };

struct measurements measurements = {SEA_LEVEL_PRESSURE, SEA_LEVEL_PRESSURE, SENSORS};

/* Whether the port holds a fresh message of exactly this size. */
static bool read_port(SAMPLING_PORT_ID_TYPE port, MESSAGE_ADDR_TYPE message, MESSAGE_SIZE_TYPE size) {
  RETURN_CODE_TYPE code;
  MESSAGE_SIZE_TYPE length;
  VALIDITY_TYPE validity;
  READ_SAMPLING_MESSAGE(port, message, &length, &validity, &code);
  return code == NO_ERROR && validity == VALID && length == size;
}

static void read_cabin(void) {
  int32_t sum = 0, lowest = MOST_PRESSURE, highest = LEAST_PRESSURE;
  /* No process of this priority runs before the count is whole again. */
  measurements.working_sensors = 0;
  for (int index = 0; index < SENSORS; index++) {
    int32_t pressure = 0;
    if (!read_port(sensor_ports[index], MESSAGE(pressure), sizeof pressure)) {
      raise_alarm(SENSOR_LOST);
      continue;
    }
    pressure = clamp(pressure, LEAST_PRESSURE, MOST_PRESSURE);
    lowest = pressure < lowest ? pressure : lowest;
    highest = pressure > highest ? pressure : highest;
    sum += pressure;
    measurements.working_sensors++;
  }
  if (measurements.working_sensors == 0) {
    /* Fly on with the last value, as if one sensor had given it. */
    measurements.working_sensors = 1;
    return;
  }
  if (highest - lowest > MOST_SPREAD)
    raise_alarm(SENSORS_DISAGREE);
  measurements.cabin = clamp(sum / measurements.working_sensors, LEAST_PRESSURE, MOST_PRESSURE);
}

static void read_air_data(void) {
  RETURN_CODE_TYPE code;
  struct {
    int32_t pressure, height;
  } air = {0};
  if (!read_port(air_data_port, MESSAGE(air), sizeof air)) {
    raise_alarm(SENSOR_LOST);
    return;
  }
  measurements.outside = clamp(air.pressure, LEAST_PRESSURE, MOST_PRESSURE);
  int32_t height = clamp(air.height, 0, CEILING);
  DISPLAY_BLACKBOARD(height_board, MESSAGE(height), sizeof height, &code);
}

void acquire(void) {
  RETURN_CODE_TYPE code;
  for (;;) {
    read_cabin();
    read_air_data();
    PERIODIC_WAIT(&code);
  }
}
