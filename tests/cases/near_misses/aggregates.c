// Whole structures are copied and returned with other instructions than scalars.
#include <stdlib.h>
#include <threadproof.h>

struct point {
  short x, y;
};

struct {
  struct point corners[2], centre;
} shape;

struct __attribute__((packed)) {
  char tag;
  struct point point;
} packed;

static struct point half_set(void) {
  struct point point;
  point.x = 1;
  return point;
}

static short unset_member(void) {
  struct point point;
  point.x = 1;
  return point.y; // alarm: uninitialized-read
}

int main(void) {
  struct point point = half_set();
  int index = tp_any_int(0, 2);
  struct point *end = &shape.corners[index];
  _Alignas(8) char bytes[16] = {0};
  char *block = calloc(16, 1);
  packed.point = point;
  point = packed.point;
  switch (tp_any_int(0, 5)) {
  case 0:
    shape.corners[index] = point; // alarm: out-of-bounds
    return end == shape.corners;
  case 1:
    return unset_member();
  case 2:
    return ((struct point *)(bytes + 1))->y; // alarm: misaligned-access
  case 3:
    if (block)
      point = *(struct point *)(block + 1); // alarm: misaligned-access
    return 0;
  case 4: {
    char array[tp_any_int(-1, 4)]; // alarm: out-of-bounds
    int words[(size_t)tp_any_int(1, 2) << 61]; // alarm: out-of-bounds
    return sizeof array > sizeof words;
  }
  default:
    return ((struct point *)(bytes + 2))->y + packed.point.x;
  }
}
