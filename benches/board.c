/* A board on which a generated program can run: a random bus, and an end after FRAMES frames of `main`. */
#define _GNU_SOURCE
#include <fenv.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

static _Thread_local uint64_t state = 88172645463325252u;
static _Thread_local uint32_t frames;

static uint32_t random_word(void) {
  state ^= state << 13;
  state ^= state >> 7;
  state ^= state << 17;
  return (uint32_t)(state >> 16);
}

/* Noise alone would never drive a filter or a counter to its bound, so some stretches hold or swing between extremes. */
uint32_t bus_read(uint32_t channel) {
  const uint32_t highest = 0xFFFFFFFFu, lowest = 0x60000000u;
  uint32_t stretch = frames / 200u;
  switch (stretch % 5u) {
  case 1:
    return (channel * 2654435761u >> (stretch % 29u) & 1u) ? highest : lowest;
  case 2:
    return (frames / (1u + stretch / 5u % 25u) & 1u) ? highest : lowest;
  case 3:
    return (random_word() & 1u) ? highest : 0u;
  default:
    return random_word();
  }
}

void bus_write(uint32_t channel, uint32_t word) {
  (void)channel;
  (void)word;
}

void board_wait(uint32_t microseconds) {
  (void)microseconds;
  /* No sanitizer sees a float operation that gives an infinity or a NaN. */
  if (fetestexcept(FE_OVERFLOW | FE_INVALID | FE_DIVBYZERO)) {
    fputs("a float operation gave an infinity or a NaN\n", stderr);
    abort();
  }
  if (++frames >= FRAMES && gettid() == getpid()) {
    exit(0);
  }
  usleep(1);
}
