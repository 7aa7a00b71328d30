// The address of an element that is then accessed must not be the array's end, even inside a structure.
#include <stdlib.h>

static struct {
  struct endpoint { int *buffer, count; } endpoints[4];
  long behind[4];
} device;

static void accessed(unsigned index) {
  struct endpoint *endpoint = &device.endpoints[index]; // alarm: out-of-bounds
  endpoint->count = 1;
}

static void as_limit(unsigned count) {
  struct endpoint *end = &device.endpoints[count];
  for (struct endpoint *endpoint = device.endpoints; endpoint < end; endpoint++)
    endpoint->count = 2;
}

static void stepped_back(unsigned count) {
  struct endpoint *endpoint = &device.endpoints[count];
  endpoint--;
  endpoint->count = 3;
}

static void looked_behind(unsigned count) {
  struct endpoint *end = &device.endpoints[count];
  end[-1].count = 4;
}

static void tested(unsigned index) {
  struct endpoint *endpoint = &device.endpoints[index];
  if (index < 4)
    endpoint->count = 5;
}

int main(void) {
  as_limit(rand() % 5);
  stepped_back(1 + rand() % 4);
  looked_behind(1 + rand() % 4);
  tested(rand() % 5);
  accessed(rand() % 5);
}
