// The members of times and dates keep to their ranges.
#include <assert.h>
#include <string.h>
#include <sys/time.h>
#include <time.h>

static int per_month[12], per_second[60];

int main(void) {
  struct timespec precise;
  struct timeval coarse;
  struct tm date;
  char text[32];
  clock_gettime(CLOCK_MONOTONIC, &precise);
  assert(precise.tv_nsec < 1000000000);
  gettimeofday(&coarse, NULL);
  long long microseconds = coarse.tv_sec * 1000000LL + coarse.tv_usec;

  time_t now = time(NULL);
  localtime_r(&now, &date);
  per_month[date.tm_mon] = date.tm_year + 1900;
  per_second[date.tm_sec] = 1; // alarm: out-of-bounds
  if (strftime(text, sizeof text, "%F", &date) > 0)
    assert(strlen(text) < sizeof text);
  strcpy(text, ctime(&now));
  if (now % 2)
    ctime_r(&now, text + 8); // alarm: out-of-bounds
  return microseconds > 0;
}
