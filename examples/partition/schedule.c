/* Follows the phase of the flight, and sets the pressure that the cabin should have. */
#include "cabin.h"

enum { BAND = 5000, LEVEL_FLIGHT = 50 };

struct target target = {SEA_LEVEL_PRESSURE, 40};
struct plan plan = {GROUND, LEAST_PRESSURE};

/* For each 5,000 feet. */
static const int32_t standard_pressure[] = {101325, 84307, 69682, 57182};
static const int32_t cabin_pressure[] = {101325, 98500, 95500, 92300, 89000, 85600, 82100, 78700, 75300, 75300, 75300};
static const int32_t softness[PHASES] = {40, 25, 60, 20};

static int32_t interpolate(const int32_t *table, int32_t height) {
  const int32_t *below = &table[height / BAND];
  return below[0] + (below[1] - below[0]) * (height % BAND) / BAND;
}

static enum phase phase_at(int32_t height, int32_t previous, int32_t airfield) {
  if (height < airfield + LEVEL_FLIGHT)
    return GROUND;
  return height - previous > LEVEL_FLIGHT ? CLIMB : previous - height > LEVEL_FLIGHT ? DESCENT : CRUISE;
}

static void set_target(int32_t pressure, enum phase phase) {
  RETURN_CODE_TYPE code;
  ACQUIRE_MUTEX(target_mutex, INFINITE_TIME_VALUE, &code);
  target = (struct target){0};
  target.pressure = pressure;
  target.softness = softness[phase];
  RELEASE_MUTEX(target_mutex, &code);
}

static bool set_plan(enum phase phase, int32_t pressure) {
  RETURN_CODE_TYPE code;
  WAIT_SEMAPHORE(plan_lock, INFINITE_TIME_VALUE, &code);
  bool has_changed = plan.phase != (int32_t)phase;
  plan.phase = phase;
  plan.lowest_pressure = pressure - 4000;
  SIGNAL_SEMAPHORE(plan_lock, &code);
  return has_changed;
}

void schedule(void) {
  RETURN_CODE_TYPE code;
  MESSAGE_SIZE_TYPE length;
  int32_t previous = 0;
  for (;;) {
    struct settings settings;
    int32_t height;
    WAIT_EVENT(settings_changed, MILLISECONDS(500), &code);
    RESET_EVENT(settings_changed, &code);
    READ_BLACKBOARD(settings_board, 0, MESSAGE(settings), &length, &code);
    READ_BLACKBOARD(height_board, 0, MESSAGE(height), &length, &code);

    /* Neither height is checked again: each keeps the range that its sender gave it. */
    enum phase phase = phase_at(height, previous, settings.airfield);
    int32_t aloft = interpolate(cabin_pressure, height), landed = interpolate(standard_pressure, settings.airfield);
    int32_t pressure = phase == GROUND || (phase == DESCENT && landed < aloft) ? landed : aloft;
    set_target(pressure, phase);
    if (set_plan(phase, pressure))
      log_event(PHASE_CHANGED);
    previous = height;
  }
}
