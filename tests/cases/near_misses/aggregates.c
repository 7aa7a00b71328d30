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

struct __attribute__((packed)) header {
  short kind, length;
};

struct large {
  long words[4];
};

struct {
  struct large items[2], spare;
} store;

char frame[16];

struct odd {
  char tag;
  short low, high;
};

static struct odd padded(void) {
  struct odd odd;
  odd.tag = odd.low = odd.high = 1;
  return odd;
}

static long first_word(struct large item) { return item.words[0]; }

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
  switch (tp_any_int(0, 7)) {
  case 0:
    shape.corners[index] = point; // alarm: out-of-bounds
    return end == shape.corners;
  case 1:
    return unset_member();
  case 2:
    return *(short *)(bytes + 1); // alarm: misaligned-access
  case 3:
    if (block)
      point = *(struct point *)(block + 1); // alarm: misaligned-access
    return 0;
  case 4: {
    char array[tp_any_int(-1, 4)]; // alarm: out-of-bounds
    int words[(size_t)tp_any_int(1, 2) << 61]; // alarm: out-of-bounds
    return sizeof array > sizeof words;
  }
  case 5:
    return first_word(store.items[index]); // alarm: out-of-bounds
  case 6: {
    struct point *first = shape.corners;
    long far = (long)tp_any_int(1, 1) << 62;
    return first[far].x; // alarm: out-of-bounds
  }
  default:
    return ((struct header *)(bytes + 1))->length + ((struct header *)(frame + 1))->length + padded().tag;
  }
}
