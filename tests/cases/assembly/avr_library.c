// avr-libc's functions for program memory, EEPROM and numbers have models.
// options: -- --target=avr -mmcu=atmega328p -ffreestanding
#include <stddef.h>
#include <stdint.h>

#define PINB (*(volatile uint8_t *)0x23)

char *strcpy(char *to, const char *from);
char *strcpy_P(char *to, const char *from);
void *memcpy_PF(void *to, uint32_t from, size_t size);
size_t __strlen_P(const char *text);
int sprintf_P(char *to, const char *format, ...);
uint8_t eeprom_read_byte(const uint8_t *address);
void eeprom_read_block(void *to, const void *address, size_t size);
void eeprom_update_block(const void *from, void *address, size_t size);
char *itoa(int number, char *text, int radix);
char *ultoa(unsigned long number, char *text, int radix);
char *dtostrf(double number, signed char width, unsigned char precision, char *text);
double square(double number);

static const __flash char greeting[] = "hello";
static char four[4], six[6], seven[7], eleven[11];

int main(void) {
  strcpy_P(six, (const char *)greeting);
  memcpy_PF(four, (uint16_t)greeting, 4);
  six[__strlen_P((const char *)greeting)] = 0;
  sprintf_P(four, "%d", PINB);
  sprintf_P(seven, "%.1f", PINB / 2.0);
  eeprom_read_block(four, 0, 4);
  eeprom_update_block(four, (void *)16, 4);
  itoa(PINB, four, 10);
  itoa((int8_t)PINB * 256, seven, 10);
  itoa(-1, six, 16);
  ultoa(PINB * 0x1010101ul, eleven, 10);
  dtostrf(square(PINB % 16), 5, 1, seven);
  switch (PINB) {
  case 0:
    return *strcpy(six, (const char *)greeting); // alarm: invalid-pointer
  case 1:
    return *strcpy_P(four, (const char *)greeting); // alarm: out-of-bounds
  case 2:
    eeprom_read_block(four, 0, 5); // alarm: out-of-bounds
    break;
  case 3:
    return 1 / eeprom_read_byte(0); // alarm: division-by-zero
  case 4:
    return *itoa((int8_t)PINB * 256, six, 10); // alarm: out-of-bounds
  case 5:
    return *itoa(-1, four, 16); // alarm: out-of-bounds
  case 6:
    return *dtostrf(PINB * -4.0, 5, 1, seven); // alarm: out-of-bounds
  case 7:
    return *dtostrf(1, -7, 1, seven); // alarm: out-of-bounds
  }
  return 0;
}
