// `optarg` is a string only after an option that needs one.
#include <getopt.h>
#include <stdlib.h>
#include <string.h>

static int quiet, level;
static const struct option options[] = {
    {"size", required_argument, 0, 256}, {"colour", optional_argument, 0, 257}, {"quiet", 0, &quiet, 3}, {0}};

int main(int count, char **words) {
  int option;
  while ((option = getopt_long(count, words, "ab:cd:ef:ghi:jk::l:m:n:", options, 0)) != -1) {
    switch (option) {
    case 'b': case 'd': case 'f': case 'i': case 'l': case 'm': case 'n': case 256:
      level = atoi(optarg);
      break;
    case 'c':
      level = atoi(optarg); // alarm: null-dereference
      break;
    case 'k':
      level = optarg ? atoi(optarg) : 1;
      break;
    case 257:
      level = strlen(optarg) > 0; // alarm: null-dereference
      break;
    }
  }
  return 10 / (quiet - 3); // alarm: division-by-zero
}
