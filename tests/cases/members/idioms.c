// Correct ways to use an array member, and to get from it to its structure.
// options: --precision default
// options: -- -fno-strict-aliasing
#include <stddef.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <threadproof.h>

#define CONTAINER(pointer, type, member) ((type *)((char *)(pointer) - offsetof(type, member)))

struct link { struct link *next; };
struct port {
  char name[8];
  int number;
  unsigned char received[8], sent[60];
  struct link links[2];
  union { char bytes[2]; long word; } raw;
  size_t used;
};
struct counted { unsigned char length, text[7], sum; };
struct flexible { int length; char text[]; };
struct old_style { int length; char text[1]; };
struct padded { int length; char text[1]; } __attribute__((aligned(16)));
static struct port port, ports[5];
static unsigned char *const ends[] = {port.received, port.received + 8}, *whole = (unsigned char *)&port;

static void fill(unsigned char *to, size_t count) {
  for (size_t i = 0; i < count; i++)
    to[i] = 1;
}

static void walk(unsigned char *to, size_t count) {
  for (unsigned char *end = to + count; to < end; to++)
    *to = 1;
}

static int number_of(unsigned char *received) { return CONTAINER(received, struct port, received)->number; }
static int number_by_name(char *name) { return ((struct port *)name)->number; }
static int number_by_link(struct link *second) { return CONTAINER(second, struct port, links[1])->number; }
static int number_by_integer(void *sent) { return ((struct port *)((uintptr_t)sent - offsetof(struct port, sent)))->number; }

static void clear(unsigned char *received) {
  struct port *owner = CONTAINER(received, struct port, received);
  memset(owner, 0, sizeof *owner);
}

static struct port copy_of(char *name) {
  struct port *owner = (struct port *)name;
  return *owner;
}

static void append(struct port *to, const char *bytes, size_t count) {
  if (to->used <= sizeof to->sent && count <= sizeof to->sent - to->used)
    memcpy(to->sent + to->used, bytes, count);
}

static void use(struct port *one) {
  fill(one->received, sizeof one->received);
  walk(one->sent, sizeof one->sent);
  fill((unsigned char *)one, sizeof *one);
  memset(&one->name, 0, sizeof *one);
  memset(one->raw.bytes, 0, sizeof one->raw);
  memset(&one->number, 0, sizeof *one - offsetof(struct port, number));
  number_of(one->received), number_by_name(one->name), number_by_link(&one->links[1]), number_by_integer(one->sent);
  copy_of(one->name);
  clear(one->received);
  int is_sent = tp_any_int(0, 1);
  memset(is_sent ? one->sent : one->received, 0, 8);
}

int main(void) {
  struct port local, *block = malloc(sizeof *block);
  struct counted counted = {0};
  struct flexible *flexible = malloc(sizeof *flexible + 20);
  struct old_style *old_style = malloc(sizeof *old_style + 20);
  struct padded *padded = malloc(sizeof *padded + 20);
  if (!block || !flexible || !old_style || !padded)
    return 1;
  use(&port), use(&local), use(block), use(&ports[tp_any_int(0, 4)]);
  fill((unsigned char *)&port, sizeof port);
  fill(whole, sizeof port), fill(ends[0], 8), ends[1][-1] = 0;
  memcpy(&local, &port, sizeof port);
  strcpy(flexible->text, "twenty characters..");
  strcpy(old_style->text, "twenty characters..");
  strcpy(padded->text, "twenty characters..");
  char line[sizeof port.name];
  if (fgets(line, sizeof line, stdin))
    strcpy(port.name, line);
  snprintf(block->name, sizeof block->name, "%d", tp_any_int(0, 1 << 30));
  static const char bytes[64];
  local.used = tp_any_int(0, 100);
  append(&local, bytes, tp_any_int(0, 64));
  unsigned char *text = counted.text;
  return strlen(block->name) + CONTAINER(text, struct counted, text)->sum + CONTAINER(text, struct counted, text)->length;
}
