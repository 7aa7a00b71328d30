// What the library may leave in a buffer besides the usual.
#define _GNU_SOURCE
#include <assert.h>
#include <stdio.h>
#include <string.h>
#include <sys/select.h>
#include <threadproof.h>
#include <time.h>

int main(void) {
  char text[8], item[4] = {1, 1, 1, 1}, *made;
  int position;
  float narrow;
  fd_set set = {0};
  switch (tp_any_int(0, 9)) {
  case 0:
    sprintf(text, "%c", 'a');
    assert(strlen(text) == 1);
    sprintf(text, "%c", tp_any_int(0, 127));
    assert(strlen(text) == 1); // alarm: assertion
    return 0;
  case 1:
    if (asprintf(&made, "%c", 0) >= 0)
      assert(strlen(made) == 1); // alarm: assertion
    return 0;
  case 2:
    if (fread(item, sizeof item, 1, stdin) == 0)
      assert(item[0] == 1); // alarm: assertion
    return 0;
  case 3:
    if (sscanf("y 1", "x%n%*d", &position) == 0)
      return position > 0; // alarm: uninitialized-read
    return 0;
  case 4:
    return sscanf("1.5", "%llf", &narrow); // alarm: out-of-bounds
  case 5:
    printf("%f %d %Lf %*d\n", 1.0, 1, 1.0L, 2, 3);
    return printf("%d %s\n", 1.0, "text"); // alarm: invalid-call
  case 6:
    strerror_r(2, text, sizeof text);
    return strlen(text) > 3; // alarm: uninitialized-read
  case 7:
    if (strxfrm(text, "a longer string", sizeof text) >= sizeof text)
      return strlen(text) > 3; // alarm: uninitialized-read
    return strlen(text) > 3;
  case 8: {
    struct tm date;
    date.tm_sec = date.tm_min = date.tm_hour = date.tm_mday = date.tm_mon = date.tm_year = 1;
    return mktime(&date) > 0; // alarm: uninitialized-read
  }
  default:
    ((char *)&set)[2] = 1;
    if (select(2, 0, &set, 0, 0) >= 0)
      assert(((char *)&set)[2] == 1); // alarm: assertion
    return 0;
  }
}
