// The loader calls the functions in these sections.
int divisor = 1, count = 1;

static void first(void) { divisor = 0; }
static void second(void) { count = 0; }
static void last(void) {
  count = 1 / count; // alarm: division-by-zero
}

__attribute__((section(".init_array"), used)) static void (*single)(void) = second;
__attribute__((section(".init_array.101"), used)) static void (*several[])(void) = {first};
__attribute__((section(".fini_array"), used)) static void (*ending)(void) = last;

int input(void);

int main(void) {
  return input() ? 1 / divisor : 0; // alarm: division-by-zero
}
