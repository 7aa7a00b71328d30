// System calls return -1 and set errno, or return a count within the buffer.
#include <assert.h>
#include <errno.h>
#include <fcntl.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <threadproof.h>
#include <unistd.h>

int main(void) {
  char buffer[64];
  struct stat status;
  int descriptor = open("data", O_RDONLY);
  if (descriptor < 0) {
    assert(errno > 0);
    return 1;
  }
  ssize_t count = read(descriptor, buffer, sizeof buffer - 1);
  if (count >= 0)
    buffer[count] = 0;
  buffer[read(descriptor, buffer, 8)] = 0; // alarm: out-of-bounds
  if (tp_any_int(0, 1))
    read(descriptor, buffer, 65); // alarm: out-of-bounds
  if (tp_any_int(0, 1))
    write(1, buffer + 1, sizeof buffer); // alarm: out-of-bounds

  if (fstat(descriptor, &status) != 0)
    return status.st_size > 0; // alarm: uninitialized-read
  assert(status.st_size >= 0);
  count = 4096 / status.st_size; // alarm: division-by-zero

  char *page = mmap(NULL, 4096, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  if (page != MAP_FAILED) {
    assert(page[4095] == 0);
    page[tp_any_int(0, 4096)] = 1; // alarm: out-of-bounds
  }
  return close(descriptor);
}
