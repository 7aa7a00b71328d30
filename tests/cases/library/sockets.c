// Sockets check their buffers, and a look-up may find nothing.
#include <arpa/inet.h>
#include <assert.h>
#include <netdb.h>
#include <poll.h>
#include <string.h>
#include <sys/socket.h>
#include <threadproof.h>

int main(void) {
  struct sockaddr_in address = {.sin_family = AF_INET};
  socklen_t size = sizeof address;
  char packet[32], text[INET_ADDRSTRLEN];
  address.sin_port = htons(80);
  assert(ntohs(address.sin_port) == 80);
  int listener = socket(AF_INET, SOCK_STREAM, 0);
  if (tp_any_int(0, 1))
    bind(listener, (struct sockaddr *)&address, sizeof(struct sockaddr_in6)); // alarm: out-of-bounds
  int client = accept(listener, (struct sockaddr *)&address, &size);
  if (client < 0)
    return 1;
  assert(strlen(inet_ntop(AF_INET, &address.sin_addr, text, sizeof text)) < sizeof text);

  struct pollfd request = {client, POLLIN};
  assert(poll(&request, 1, 100) <= 1);
  if (tp_any_int(0, 1))
    poll(&request, 2, 100); // alarm: out-of-bounds
  ssize_t count = recv(client, packet, sizeof packet, 0);
  if (count > 0) {
    send(client, packet, count, 0);
    packet[count] = 0; // alarm: out-of-bounds
  }

  struct hostent *host = gethostbyname("name");
  if (host)
    assert(host->h_length <= sizeof address.sin_addr);
  return gethostbyname("other")->h_addrtype; // alarm: null-dereference
}
