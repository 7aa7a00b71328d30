// The number of selections in the statement tells a nested structure from the array that it starts with.
#include <string.h>
#include <threadproof.h>

struct ring { char data[8]; int count; };
static struct { struct ring rx, tx; } port, ports[2];

static void correct(int size) {
  memset(port.rx.data, 0, sizeof port.rx.data);
  memset(&port.rx, 0, size);
  memset(&port.tx, 0, size);
  memset(&port, port.rx.count, sizeof port);
  memset(&ports[1].tx, ports[0].rx.count, size);
  memcpy(&port.tx, port.rx.data, 8);
  port.tx = port.rx;
  port.tx.data[7] = port.rx.data[size / 2];
}

int main(void) {
  int size = tp_any_int(0, 12);
  switch (tp_any_int(0, 4)) {
  case 0: memset(port.rx.data, 0, size); break;         // alarm: out-of-bounds
  case 1: memset(port.tx.data, 0, size); break;         // alarm: out-of-bounds
  case 2: memset(ports[1].tx.data, 0, size); break;     // alarm: out-of-bounds
  case 3: memset(port.tx.data + 4, 0, size / 2); break; // alarm: out-of-bounds
  default: correct(size);
  }
}
