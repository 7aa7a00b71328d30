// clang folds these, and leaves no operation to check.
#include <stdint.h>

static uint8_t duty = 1.5 * 255; // alarm: invalid-conversion
static int far = 1e12;           // alarm: invalid-conversion
static int mask = -1 << 4;       // alarm: integer-overflow
static uint8_t half = 0.5 * 255, rounded = 2.5;
static unsigned high = ~0u << 4;

int main(void) {
  if (half == 0) {
    duty = 1.5 * 255;
    int local = 1e12;
    mask = -1 << 4;
  }
  return (duty ^ far ^ mask ^ rounded ^ high) != 0;
}
