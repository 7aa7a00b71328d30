// Waiting for descriptors changes only the results, and epoll gives back what was registered.
#include <assert.h>
#include <poll.h>
#include <sys/epoll.h>
#include <sys/select.h>
#include <threadproof.h>

static struct source {
  int seen;
} sources[2];

static void with_poll(void) {
  struct pollfd requests[20];
  for (int i = 0; i < 20; i++) {
    requests[i].fd = i;
    requests[i].events = POLLIN;
  }
  if (poll(requests, 20, 0) < 0) {
    assert(requests[19].revents >= -32768); // alarm: uninitialized-read
    return;
  }
  assert(requests[19].fd <= 19 && requests[7].events == POLLIN);
  assert(requests[19].revents == 0); // alarm: assertion
}

static void with_some_of_many(void) {
  static struct pollfd requests[64];
  poll(requests, tp_any_int(0, 64), 0);
  assert(requests[63].fd == 0);
  assert(requests[63].revents == 0); // alarm: assertion
  poll(requests, tp_any_int(0, 65), 0); // alarm: out-of-bounds
}

static void with_epoll(void) {
  struct epoll_event events[8];
  int poller = epoll_create1(0);
  for (int i = 0; i < 2; i++)
    epoll_ctl(poller, EPOLL_CTL_ADD, i, &(struct epoll_event){EPOLLIN, {.ptr = &sources[i]}});
  epoll_ctl(poller, EPOLL_CTL_DEL, 2, 0);
  int count = epoll_wait(poller, events, 8, -1);
  for (int i = 0; i < count; i++)
    ((struct source *)events[i].data.ptr)->seen = events[i].events;
  assert(sources[1].seen == 0); // alarm: assertion
  epoll_wait(poller, events, sizeof events, -1); // alarm: out-of-bounds
}

static void with_select(void) {
  fd_set cleared, forgotten;
  struct timeval timeout = {1, 0};
  FD_ZERO(&cleared);
  FD_SET(3, &cleared);
  select(4, &cleared, 0, 0, &timeout);
  select(4, &forgotten, 0, 0, 0); // alarm: uninitialized-read
}

int main(void) {
  void (*const uses[])(void) = {with_poll, with_some_of_many, with_epoll, with_select};
  uses[tp_any_int(0, 3)]();
  return 0;
}
