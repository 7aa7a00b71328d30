// A structure that ends in a flexible array, and is only declared, has no known size.
extern struct {
  int count;
  short slots[];
} mailbox;

extern struct {
  int count;
  short slots[2];
} pair;

int main(void) {
  short *slot = pair.slots;
  return mailbox.slots[3] > slot[2]; // alarm: out-of-bounds
}
