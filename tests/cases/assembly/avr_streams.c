// avr-libc's streams move their characters through the program's own functions.
// options: -- --target=avr -mmcu=atmega328p -ffreestanding
#include <stdint.h>

typedef struct stream {
  char *buffer;
  uint8_t unget, flags;
  int size, length;
  int (*put)(char, struct stream *);
  int (*get)(struct stream *);
  void *data;
} stream;

extern stream *__iob[];
int printf_P(const char *format, ...);
int getchar(void);
stream *fdevopen(int (*put)(char, stream *), int (*get)(stream *));

static char sent[4], received[4];
static uint8_t count, position;

static int put(char character, stream *to) {
  sent[count++] = character; // alarm: out-of-bounds
  return 0;
}

static int get(stream *from) {
  return received[position + 4]; // alarm: out-of-bounds
}

static stream serial = {.put = put};

int main(void) {
  printf_P("nowhere");
  __iob[1] = &serial;
  printf_P("hello");
  fdevopen(0, get);
  return getchar();
}
