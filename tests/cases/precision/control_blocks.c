// Blocks of generated control code, each beside a near miss.
#include <stdint.h>
#include <threadproof.h>

static const float table[5] = {-4, 1, 3, -2, 4};
static struct { float x1, x2, y1, y2; } filter;
static int elapsed, active, overactive, warm_up, shares[101];
static float limited;
int16_t field;

static void duty_cycle(void) {
  int is_on = warm_up >= 5 && tp_any_int(0, 1);
  if (warm_up < 5)
    warm_up++;
  if (elapsed >= 360000)
    elapsed = active = overactive = 0;
  elapsed++;
  if (is_on)
    active++;
  shares[100 * active / elapsed] = 1;
  if (is_on && overactive < 1000)
    overactive += 2;
  shares[100 * overactive / elapsed] = 1; // alarm: out-of-bounds
}

static void look_up(float position) {
  int row = (int)position;
  if (row > 3)
    row = 3;
  float fraction = position - (float)row;
  field = (int16_t)(fraction * 30000.0f);
  field = (int16_t)((table[row] + fraction * (table[row + 1] - table[row])) * 2048.0f);
  field = (int16_t)(fraction * 33000.0f); // alarm: invalid-conversion
}

static void smooth(float x, int is_valid) {
  float y;
  if (!is_valid)
    y = filter.x1 = filter.y1 = x;
  else
    y = 0.003543f * x + 0.007086f * filter.x1 + 0.003543f * filter.x2 + 1.783096f * filter.y1 - 0.7972683f * filter.y2;
  filter.x2 = filter.x1;
  filter.x1 = x;
  filter.y2 = filter.y1;
  filter.y1 = y;
  field = (int16_t)(y * 4096.0f);
}

static void limit_rate(float first, float second) {
  float wanted = 0.5f * first + 0.25f * second, change = wanted - limited;
  limited = change > 0.125f ? limited + 0.125f : change < -0.125f ? limited - 0.125f : wanted;
  field = (int16_t)(limited * 4096.0f);
}

int main(void) {
  for (;;) {
    duty_cycle();
    look_up((float)tp_any_double(0, 4));
    smooth((float)tp_any_double(-1, 1), tp_any_int(0, 1));
    limit_rate((float)tp_any_double(-1, 1), (float)tp_any_double(-1, 1));
  }
}
