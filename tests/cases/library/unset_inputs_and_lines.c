// Members that a call always looks at must be set, and `getline` stores nothing at the end of the input.
#include <netdb.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <threadproof.h>

int main(void) {
  struct addrinfo hints, *list;
  struct sigaction action;
  char *line = 0;
  size_t capacity;
  hints.ai_family = AF_INET;
  hints.ai_flags = 0;
  action.sa_handler = SIG_IGN;
  action.sa_flags = 0;
  switch (tp_any_int(0, 4)) {
  case 0:
    return getaddrinfo("host", 0, &hints, &list); // alarm: uninitialized-read
  case 1:
    return sigaction(SIGINT, &action, 0); // alarm: uninitialized-read
  case 2:
    line = malloc(8);
    return getline(&line, &capacity, stdin) > 0; // alarm: uninitialized-read
  case 3:
    getline(&line, &capacity, stdin);
    return line && line[0] == '#'; // alarm: uninitialized-read
  default:
    hints.ai_socktype = hints.ai_protocol = 0;
    sigemptyset(&action.sa_mask);
    sigaction(SIGINT, &action, 0);
    if (getline(&line, &capacity, stdin) > 0)
      puts(line);
    free(line);
    return getaddrinfo("host", 0, &hints, &list);
  }
}
