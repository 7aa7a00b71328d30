/* The symbol library that all tasks share. */
#ifndef SYMBOLS_H
#define SYMBOLS_H

#include "platform.h"

typedef struct {
  int32_t count;
  const float *inputs; /* strictly increasing */
  const float *outputs;
} Curve;

typedef struct {
  int32_t length;
  char characters[48];
} Text;

typedef struct {
  uint16_t kind;
  uint16_t length;
  uint8_t payload[24];
} Message;

/* What one caller of a service keeps between calls. */
typedef struct {
  float last;
  float peak;
  int32_t calls;
  uint32_t flags;
  int16_t history[8];
} Session;

extern Lock journal_lock;

float limit(float value, float low, float high);
float median(float a, float b, float c);
float interpolate(const Curve *curve, float input);
bool confirm(int32_t *counter, bool condition, int32_t cycles);
uint16_t checksum(const uint8_t *bytes, size_t length);
void text_clear(Text *text);
void text_append(Text *text, const char *string);
void text_append_number(Text *text, int32_t number);
void journal_report(const char *source, int32_t code);
void journal_flush(void);

#endif
