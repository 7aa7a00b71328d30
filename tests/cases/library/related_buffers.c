// The size of a buffer may be related to its block, or to how far the buffer is into it.
#include <stdio.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <threadproof.h>
#include <unistd.h>

static void fill_block(size_t size) {
  char *block = malloc(size);
  if (!block)
    return;
  read(0, block, size);
  read(0, block, size + 1); // alarm: out-of-bounds
  free(block);
}

static void send_mapping(size_t size, size_t other) {
  char *text = mmap(0, size, PROT_READ, MAP_PRIVATE, 0, 0);
  if (text == MAP_FAILED)
    return;
  write(1, text, size);
  fwrite(text, 1, size, stdout);
  write(1, text, other); // alarm: out-of-bounds
}

static void send_rest(size_t done) {
  static char line[100];
  write(1, line + done, sizeof line - done);
  write(1, line + done, sizeof line); // alarm: out-of-bounds
}

int main(void) {
  fill_block(tp_any_int(1, 1000));
  send_mapping(tp_any_int(1, 1000), tp_any_int(1, 1000));
  send_rest(tp_any_int(0, 99));
  return 0;
}
