// A handler moves a pointer through one member by a count. That is one finding, and the pointers beside it keep their values.
// options: -- --target=thumbv7m-none-eabi -ffreestanding
// assumes: onto a pointer behind its buffer
#include <stdint.h>

#define DATA (*(volatile uint32_t *)0x40000000)

int results[3];
static struct {
  int *first;
  uint8_t bytes[8];
  int *sum;
} link = {.first = results, .sum = results};
static struct {
  uint8_t kind, bytes[6], divisor;
} packet = {.divisor = 1}, indexed = {.divisor = 1};

static struct driver {
  uint8_t *next;
} member = {link.bytes}, whole = {(uint8_t *)&packet};

static void receive(struct driver *driver) {
  if (DATA & 1)
    *driver->next = DATA; // alarm: out-of-bounds
  driver->next++;         // may: out-of-bounds
}

void USART1_IRQHandler(void) {
  receive(&member);
  *link.sum = *link.first = 1;
}

// A pointer to the structure's start may be meant for all of it.
void USART2_IRQHandler(void) {
  receive(&whole);
  results[1] = 100 / packet.divisor; // alarm: division-by-zero
}

// A pointer that is made from a member stays in it. One that is made from the structure has its full effect.
void USART3_IRQHandler(void) {
  uint8_t *some = indexed.bytes, *all = (uint8_t *)&indexed;
  some[DATA % 7] = 0; // alarm: out-of-bounds
  all[1 + DATA % 7] = 0;
  results[2] = 100 / indexed.divisor; // alarm: division-by-zero
}

static struct {
  int id;
  uint8_t bytes[8];
  int *sum;
} frame = {.sum = results};

static void fill_within(uint8_t *bytes, unsigned count) {
  for (unsigned index = 0; index < count; index++)
    bytes[index] = DATA;
}

static void fill_beyond(uint8_t *bytes, unsigned count) {
  for (unsigned index = 0; index < count; index++)
    bytes[index] = DATA; // alarm: out-of-bounds
}

// A copy that starts at the structure is meant for its pointers too.
static void copy(uint8_t *to, const uint8_t *from) {
  for (unsigned index = 0; index < sizeof frame; index++)
    to[index] = from[index];
}

int main(void) {
  static const uint8_t blank[sizeof frame];
  if (DATA & 1) {
    copy((uint8_t *)&frame, blank);
    return 100 / (frame.sum != 0); // alarm: division-by-zero
  }
  fill_beyond(frame.bytes, DATA % 12);
  fill_within(frame.bytes, DATA % 9);
  // An overrun from an array onto a pointer is reported and cut short, whoever makes it.
  uint8_t *some = frame.bytes;
  some[DATA % 12] = 1; // alarm: out-of-bounds
  *frame.sum = 1;
  *(volatile uint32_t *)0xe000e100 = 1;
  for (;;) {}
}
