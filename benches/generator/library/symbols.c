#include "symbols.h"

float limit(float value, float low, float high) {
  if (value < low) {
    return low;
  }
  return value > high ? high : value;
}

float median(float a, float b, float c) {
  return a < b ? limit(c, a, b) : limit(c, b, a);
}

float interpolate(const Curve *curve, float input) {
  const float *xs = curve->inputs;
  const float *ys = curve->outputs;
  int32_t i = 0;
  if (input <= xs[0]) {
    return ys[0];
  }
  if (input >= xs[curve->count - 1]) {
    return ys[curve->count - 1];
  }
  while (i < curve->count - 2 && input > xs[i + 1]) {
    i++;
  }
  return ys[i] + (ys[i + 1] - ys[i]) * ((input - xs[i]) / (xs[i + 1] - xs[i]));
}

bool confirm(int32_t *counter, bool condition, int32_t cycles) {
  if (!condition) {
    *counter = 0;
  } else if (*counter < cycles) {
    ++*counter;
  }
  return *counter >= cycles;
}

uint16_t checksum(const uint8_t *bytes, size_t length) {
  uint32_t low = 1u;
  uint32_t high = 0u;
  for (const uint8_t *end = bytes + length; bytes < end; bytes++) {
    low = (low + *bytes) % 255u;
    high = (high + low) % 255u;
  }
  return (uint16_t)(high << 8 | low);
}
