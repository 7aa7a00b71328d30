/* Text, and the fault journal that every task writes to. */
#include <string.h>

#include "symbols.h"

enum { JOURNAL_SIZE = 32 };

Lock journal_lock;
static Text journal[JOURNAL_SIZE];
static int32_t journal_first;
static int32_t journal_count;

void text_clear(Text *text) {
  text->length = 0;
  text->characters[0] = '\0';
}

static void text_put(Text *text, char character) {
  if (text->length < (int32_t)sizeof text->characters - 1) {
    text->characters[text->length++] = character;
    text->characters[text->length] = '\0';
  }
}

void text_append(Text *text, const char *string) {
  while (*string != '\0') {
    text_put(text, *string++);
  }
}

void text_append_number(Text *text, int32_t number) {
  char digits[10];
  int32_t count = 0;
  uint32_t rest = number < 0 ? 0u - (uint32_t)number : (uint32_t)number;
  if (number < 0) {
    text_put(text, '-');
  }
  do {
    digits[count++] = (char)('0' + rest % 10u);
    rest /= 10u;
  } while (rest != 0u);
  while (count > 0) {
    text_put(text, digits[--count]);
  }
}

void journal_report(const char *source, int32_t code) {
  Text line;
  text_clear(&line);
  text_append(&line, source);
  text_append(&line, ": ");
  text_append_number(&line, code);
  os_lock(&journal_lock);
  if (journal_count < JOURNAL_SIZE) {
    Text *slot = &journal[(journal_first + journal_count) % JOURNAL_SIZE];
    slot->length = line.length;
    memcpy(slot->characters, line.characters, (size_t)line.length + 1u);
    journal_count++;
  }
  os_unlock(&journal_lock);
}

void journal_flush(void) {
  os_lock(&journal_lock);
  while (journal_count > 0) {
    const Text *line = &journal[journal_first];
    bus_write(0u, checksum((const uint8_t *)line->characters, (size_t)line->length));
    journal_first = (journal_first + 1) % JOURNAL_SIZE;
    journal_count--;
  }
  os_unlock(&journal_lock);
}
