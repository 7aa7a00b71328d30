// A mapping has a length, a protection and an end. One of a file may change at any moment.
// message: after it is unmapped
#include <assert.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/shm.h>
#include <sys/stat.h>
#include <threadproof.h>

static char *anonymous(size_t size) {
  char *pages = mmap(NULL, size, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  if (pages == MAP_FAILED)
    exit(1);
  return pages;
}

static void whole_file(void) {
  struct stat status;
  if (fstat(3, &status) != 0)
    return;
  char *text = mmap(NULL, status.st_size, PROT_READ, MAP_PRIVATE, 3, 0);
  if (text == MAP_FAILED)
    return;
  int has_lines = 0;
  for (off_t i = 0; i < status.st_size; i++)
    has_lines |= text[i] == '\n';
  if (tp_any_int(0, 1))
    has_lines = text[status.st_size]; // alarm: out-of-bounds
  if (tp_any_int(0, 1))
    text[0] = 0; // alarm: invalid-pointer
  munmap(text, status.st_size);
  has_lines = text[0]; // alarm: dangling-pointer
}

static void shared_file(void) {
  int *words = mmap(NULL, 64, PROT_READ | PROT_WRITE, MAP_SHARED, 3, 0);
  if (words == MAP_FAILED)
    return;
  words[15] = 1;
  assert(words[15] == 1); // alarm: assertion
  if (tp_any_int(0, 1))
    free(words); // alarm: invalid-free
  else
    munmap(words, 64);
}

static void parts(void) {
  char *pages = anonymous(3 * 4096);
  if (munmap(pages + 8192, 4096) != 0)
    return;
  assert(pages[8191] == 0);
  if (tp_any_int(0, 1))
    pages[8192] = 1; // alarm: out-of-bounds
  munmap(pages, 4096);
  pages[0] = 1; // alarm: dangling-pointer
}

static void wrong_ranges(void) {
  static char variable[4096];
  munmap(anonymous(100), 4096);
  munmap(anonymous(4096), 8192); // alarm: invalid-free // or assumes: lies in one mapping
  munmap(variable, sizeof variable); // alarm: invalid-free
}

static void again_and_again(void) {
  while (tp_any_int(0, 1)) {
    char *page = anonymous(4096);
    memset(page, 1, 4096);
    if (munmap(page, 4096) != 0)
      exit(1);
  }
}

static void segment(void) {
  char *bytes = shmat(shmget(1, 128, 0), NULL, 0);
  if (bytes == (void *)-1)
    return;
  bytes[127] = 1;
  bytes[tp_any_int(0, 128)] = 1; // alarm: out-of-bounds
  shmdt(bytes);
  bytes[0] = 1; // alarm: dangling-pointer
}

int main(void) {
  void (*const uses[])(void) = {whole_file, shared_file, parts, wrong_ranges, again_and_again, segment};
  uses[tp_any_int(0, 5)]();
  return 0;
}
