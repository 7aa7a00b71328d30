// A step back from a position in a member is no `container_of`, whatever then uses the address.
#include <stdint.h>
#include <string.h>
#include <threadproof.h>

struct file { int number, flags; char name[16]; int mode; };
static struct file files[4];

static int has_suffix(struct file *file, int length) {
  return memcmp(file->name + length - 4, ".txt", 4) == 0; // alarm: out-of-bounds
}

static int has_suffix_by_subscript(struct file *file, int length) {
  return memcmp(&file->name[length] - 4, ".txt", 4) == 0; // alarm: out-of-bounds
}

static int has_suffix_before(const char *end) {
  return memcmp(end - 4, ".txt", 4) == 0; // alarm: out-of-bounds
}

static int checksum_before(const char *end) {
  return *(const uint16_t *)(end - 2); // alarm: out-of-bounds
}

static void set_checksum_before(char *end) {
  *(uint16_t *)(end - 2) = 1; // alarm: out-of-bounds
}

static int word_after_header(const char *body, int position) {
  return *(const uint16_t *)(body - 2 + position); // alarm: out-of-bounds
}

static int correct(struct file *file, int length) {
  const char *end = file->name + length;
  return memcmp(file->name + length - 4, ".txt", 4) == 0 && memcmp(end - 4, ".txt", 4) == 0 &&
         *(const uint16_t *)(end - 2);
}

int main(void) {
  struct file *file = &files[1], *any = &files[tp_any_int(0, 3)];
  switch (tp_any_int(0, 6)) {
  case 0: return has_suffix(file, 2);
  case 1: return has_suffix_by_subscript(any, 2);
  case 2: return has_suffix_before(any->name + tp_any_int(0, 16));
  case 3: return checksum_before(file->name);
  case 4: return set_checksum_before(file->name), 0;
  case 5: return word_after_header(file->name, 2 * tp_any_int(0, 3));
  default: return correct(file, 2 * tp_any_int(2, 8)) + correct(any, 2 * tp_any_int(2, 8));
  }
}
