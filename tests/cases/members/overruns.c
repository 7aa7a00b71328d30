// Each way out of an array member that stays inside the structure.
// message: outside `port.received`
// message: 9 bytes at offset 0, array has 8 bytes
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <threadproof.h>
#include <unistd.h>

struct port {
  char name[4];
  int number;
  unsigned char received[8], limits[64], sent[60];
  struct { short x, y; } points[2];
  union { char bytes[4]; int word; } raw;
  char rest[200];
};
static struct port port, ports[5];
static struct { unsigned char *buffer; } descriptor = {port.received}, next = {port.limits};
static const char source[64] = "a rather long text";

static void by_index(unsigned char *to, int count) {
  for (int i = 0; i < count; i++)
    to[i] = 1; // alarm: out-of-bounds
}

static void by_step(unsigned char *to, int count) {
  while (count--)
    *to++ = 1; // alarm: out-of-bounds
}

static void backwards(unsigned char *end, int count) {
  while (count--)
    *--end = 1; // alarm: out-of-bounds
}

static void in_any_element(unsigned char *to, int count) {
  for (unsigned char *end = to + count; to < end; to++)
    *to = 1; // alarm: out-of-bounds
}

static unsigned char *buffer_of(struct port *owner) { return owner->received; }

int main(void) {
  struct port local = {0}, *block = calloc(1, sizeof *block);
  struct { unsigned char *cursor; } holder = {local.received};
  if (!block)
    return 1;
  switch (tp_any_int(0, 22)) {
  case 0: by_index(port.received, 9); break;
  case 1: by_step(block->sent, 61); break;
  case 2: backwards(local.received + 8, 9); break;
  case 3: in_any_element(ports[tp_any_int(0, 4)].sent, 61); break;
  case 4: memcpy(port.received, source, 9); break;                       // alarm: out-of-bounds
  case 5: memset(&block->received, 0, 9); break;                         // alarm: out-of-bounds
  case 6: memcpy(local.rest, local.received, 9); break;                  // alarm: out-of-bounds
  case 7: memcpy(&port.received[4], source, 5); break;                   // alarm: out-of-bounds
  case 8: memcpy(local.name, source, 8); break;                          // alarm: out-of-bounds
  case 9: strcpy(port.name, "four"); break;                              // alarm: out-of-bounds
  case 10: sprintf(block->name, "%d", tp_any_int(0, 1000)); break;       // alarm: out-of-bounds
  case 11: return read(0, local.received, 16) > 0;                       // alarm: out-of-bounds
  case 12: buffer_of(block)[8] = 1; break;                               // alarm: out-of-bounds
  case 13: holder.cursor[tp_any_int(-1, 7)] = 1; break;                  // alarm: out-of-bounds
  case 14: memset(block->raw.bytes, 0, 5); break;                        // alarm: out-of-bounds
  case 15: memset(block->points, 0, 12); break;                          // alarm: out-of-bounds
  case 16: *(uint64_t *)block->name = 1; break;                          // alarm: out-of-bounds
  case 17: memset(tp_any_int(0, 1) ? port.received : port.limits, 0, 9); break; // alarm: out-of-bounds
  case 18:
    memcpy(local.name, "four", 4);
    return strlen(local.name); // alarm: out-of-bounds
  case 19:
    memcpy(ports[1].name, "four", 4);
    return strlen(ports[tp_any_int(0, 4)].name); // alarm: out-of-bounds
  case 20: memset(ports[tp_any_int(0, 3)].received, 0, 9); break; // alarm: out-of-bounds
  case 21: memset(descriptor.buffer, 0, 9); break;                 // alarm: out-of-bounds
  case 22: memset(next.buffer, 0, sizeof port.limits + 1); break;  // alarm: out-of-bounds
  }
  return 0;
}
