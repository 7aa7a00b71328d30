// `poll` reads the events of a descriptor that is not negative, and never the results.
#include <poll.h>

int main(void) {
  struct pollfd request;
  request.fd = -1;
  poll(&request, 1, 0);
  request.fd = 0;
  poll(&request, 1, 0); // alarm: uninitialized-read
  request.events = POLLIN;
  poll(&request, 1, 0);
}
