/* A correct program of 100 lines, for the cost of starting up: a thermostat with three threads. */
#include <pthread.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>
#include <unistd.h>

enum { SAMPLES = 8, LOWEST = 50, HIGHEST = 300 };

extern volatile uint16_t probe_register;
extern volatile uint8_t dial_register;
void drive_heater(int32_t percent);

static pthread_mutex_t samples_lock = PTHREAD_MUTEX_INITIALIZER;
static int32_t samples[SAMPLES];
static int32_t next_sample;

static pthread_mutex_t settings_lock = PTHREAD_MUTEX_INITIALIZER;
static int32_t target = 200;
static bool heating;

static int32_t clamp(int32_t value, int32_t low, int32_t high) {
  if (value < low) {
    return low;
  }
  if (value > high) {
    return high;
  }
  return value;
}

static void record(int32_t tenths) {
  pthread_mutex_lock(&samples_lock);
  samples[next_sample] = tenths;
  next_sample = (next_sample + 1) % SAMPLES;
  pthread_mutex_unlock(&samples_lock);
}

static int32_t temperature(void) {
  int32_t sum = 0;
  pthread_mutex_lock(&samples_lock);
  for (int32_t i = 0; i < SAMPLES; i++) {
    sum += samples[i];
  }
  pthread_mutex_unlock(&samples_lock);
  return sum / SAMPLES;
}

static void *sample(void *unused) {
  for (;;) {
    int32_t raw = probe_register & 0xFFF;
    record(raw * 1000 / 4096 - 200);
    usleep(10000);
  }
  return unused;
}

static void *regulate(void *unused) {
  int32_t integral = 0;
  for (;;) {
    int32_t measured = temperature();
    pthread_mutex_lock(&settings_lock);
    int32_t error = target - measured;
    heating = error > 0;
    pthread_mutex_unlock(&settings_lock);
    integral = clamp(integral + error, -5000, 5000);
    drive_heater(clamp(2 * error + integral / 100, 0, 100));
    usleep(100000);
  }
  return unused;
}

static void show(int32_t wanted, bool active) {
  char line[32];
  int32_t measured = temperature();
  snprintf(line, sizeof line, "%d -> %d %s", measured / 10, wanted / 10, active ? "on" : "off");
  puts(line);
}

int main(void) {
  pthread_t sampler;
  pthread_t regulator;
  if (pthread_create(&sampler, NULL, sample, NULL) != 0) {
    return 1;
  }
  if (pthread_create(&regulator, NULL, regulate, NULL) != 0) {
    return 1;
  }

  for (;;) {
    int32_t wanted = clamp(LOWEST + dial_register, LOWEST, HIGHEST);
    pthread_mutex_lock(&settings_lock);
    target = wanted;
    bool active = heating;
    pthread_mutex_unlock(&settings_lock);

    show(wanted, active);
    sleep(1);
  }
}
