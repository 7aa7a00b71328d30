// Bytes that `lpm` reads in a row are one value, so a pointer or a function keeps its target.
// options: -- --target=avr -mmcu=atmega2560 -ffreestanding
#include <stdint.h>

#define PINB (*(volatile uint8_t *)0x23)
#define READ(template, type, from)                                                                                     \
  ({                                                                                                                   \
    uint16_t address = (uint16_t)(from);                                                                               \
    type result;                                                                                                       \
    __asm volatile(template : "=r"(result), "=z"(address) : "1"(address) : "r0");                                      \
    result;                                                                                                            \
  })
#define WORD "lpm %A0, Z+ \n lpm %B0, Z"
#define CLASSIC_WORD "lpm \n mov %A0, r0 \n adiw r30, 1 \n lpm \n mov %B0, r0 ; a comment"
#define LONG "lpm %A0, Z+ $ lpm %B0, Z+ $ lpm %C0, Z+ $ lpm %D0, Z"

static int one(void) { return 1; }
static int zero(void) { return 0; }

static int (*const handlers[2])(void) = {one, zero};
static const char *const names[2] = {"on", "off"};
static const float gains[1] = {2.5f};
static const uint8_t odd[3] = {1, 2, 3};

int main(void) {
  int sum = 1 / ((int (*)(void))READ(WORD, uint16_t, &handlers[0]))();
  sum += ((const char *)READ(CLASSIC_WORD, uint16_t, &names[PINB & 1]))[2] & 1;
  sum += 1 / (READ(LONG, float, gains) == 2.5f);
  sum += 1 / (READ("lpm %B0, Z+ \n lpm %A0, Z", uint16_t, odd) == 0x0102);

  uint32_t far;
  uint16_t word;
  __asm volatile("ldi %A0, lo8(%1) \n ldi %B0, hi8(%1) \n ldi %C0, hh8(%1) \n clr %D0" : "=d"(far) : "i"(odd));
  __asm volatile("out %2, %C1 \n movw r30, %1 \n elpm %A0, Z+ \n elpm %B0, Z"
                 : "=r"(word)
                 : "r"(far + 1), "I"(0x3b)
                 : "r30", "r31");
  sum += 1 / (word == 0x0302);

  if (PINB)
    return READ(WORD, uint16_t, odd + 2) & 1; // alarm: out-of-bounds
  if (PINB)
    return ((const char *)READ(WORD, uint16_t, &names[PINB & 1]))[3]; // alarm: out-of-bounds
  return sum / ((int (*)(void))READ(WORD, uint16_t, &handlers[1]))(); // alarm: division-by-zero
}
