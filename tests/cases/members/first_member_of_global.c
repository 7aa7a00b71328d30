// The IR has one address for a global structure and its first array. The statement shows which is meant.
#include <stdint.h>
#include <string.h>
#include <threadproof.h>

struct port { uint8_t data[8]; uint32_t length, errors; };
static struct port rx, ports[3];
static struct { struct port inner; int more; } nested;
static const uint8_t source[32];

static void fill(uint8_t *to, int count) {
  for (int i = 0; i < count; i++)
    to[i] = 1; // alarm: out-of-bounds
}

static void receive(uint8_t *to, int count, uint32_t *length) {
  for (int i = 0; i < count; i++)
    to[i] = 1;
  *length = count;
}

#define WIPE(port) memset(&(port), 0, sizeof(port))

static void correct(void) {
  receive(rx.data, sizeof rx.data, &rx.length);
  receive((uint8_t *)&rx, sizeof rx, &rx.length);
  memcpy(&rx, source, tp_any_int(0, sizeof rx)); /* Not only rx.data; all of it. */
  memcpy(&rx, // Up to rx.errors; no more.
         source, sizeof rx.data + sizeof rx.length);
  memset(ports, ports[0].length, sizeof ports);
  memset(&ports[1], 0, 2 * sizeof ports[1]);
  memset(&nested.inner, 0, sizeof nested.inner);
  WIPE(rx);
  rx = ports[1];
  ((struct port *)rx.data)->errors = 0;
}

int main(void) {
  static struct port own;
  int count = tp_any_int(0, 12);
  switch (tp_any_int(0, 7)) {
  case 0: fill(rx.data, count); break;
  case 1: memcpy(rx.data, source, count); break;            // alarm: out-of-bounds
  case 2: memset(rx.data, 0, sizeof(rx)); break;            // alarm: out-of-bounds
  case 3: memcpy(&rx.data[4], source, count / 2); break;    // alarm: out-of-bounds
  case 4: memcpy(ports[1].data, source, count); break;      // alarm: out-of-bounds
  case 5: memcpy(own.data + 2, source, count - count / 3); break; // alarm: out-of-bounds
  case 6: {
    uint8_t *cursor = rx.data;
    return cursor[count]; // alarm: out-of-bounds
  }
  default: correct();
  }
}
