// The lists of the resolver have null members and an end, and an address is as long as its family's.
#include <ifaddrs.h>
#include <netdb.h>
#include <string.h>
#include <sys/socket.h>
#include <threadproof.h>

static void connect_to_any(void) {
  struct addrinfo hints = {.ai_flags = AI_CANONNAME, .ai_family = AF_INET}, *list;
  struct sockaddr_in copy;
  while (tp_any_int(0, 1)) {
    if (getaddrinfo("name", "80", &hints, &list) != 0)
      continue;
    copy.sin_family = list->ai_canonname[0];
    for (struct addrinfo *one = list; one; one = one->ai_next) {
      memcpy(&copy, one->ai_addr, one->ai_addrlen);
      connect(3, one->ai_addr, one->ai_addrlen);
    }
    freeaddrinfo(list);
  }
  if (getaddrinfo("name", "80", 0, &list) != 0)
    return;
  memcpy(&copy, list->ai_addr, list->ai_addrlen); // alarm: out-of-bounds
  copy.sin_family = list->ai_next->ai_family; // alarm: null-dereference
  freeaddrinfo(list);
  copy.sin_family = list->ai_family; // alarm: dangling-pointer
}

static void list_interfaces(void) {
  struct ifaddrs *list;
  int family;
  if (getifaddrs(&list) != 0)
    return;
  for (struct ifaddrs *one = list; one; one = one->ifa_next)
    if (one->ifa_addr)
      family = one->ifa_addr->sa_family;
  for (struct ifaddrs *one = list; one; one = one->ifa_next)
    family = one->ifa_addr->sa_family; // alarm: null-dereference
  freeifaddrs(list);
}

static void echo(int family) {
  struct sockaddr_in peer;
  socklen_t size = sizeof peer;
  char data[32];
  int descriptor = socket(family, SOCK_DGRAM, 0);
  ssize_t count = recvfrom(descriptor, data, sizeof data, 0, (struct sockaddr *)&peer, &size);
  if (count >= 0 && family == AF_INET)
    sendto(descriptor, data, count, 0, (struct sockaddr *)&peer, size);
  else if (count >= 0)
    sendto(descriptor, data, count, 0, (struct sockaddr *)&peer, size); // alarm: out-of-bounds
}

int main(void) {
  if (tp_any_int(0, 1))
    connect_to_any();
  list_interfaces();
  echo(AF_INET);
  echo(AF_INET6);
  return 0;
}
