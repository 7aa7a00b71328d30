// These look like call-backs during the call, or do nothing, so each is analysed at the call and is no gap.
// options:
// options: -- --target=thumbv7m-none-eabi -ffreestanding
void arrange(int *, int (*)(int, int)), for_each_task(void (*)(int)), register_irq(void (*)(void));
void *tree_create(int (*)(int, int));

static int table[4];

static int by_weight(int left, int right) { return table[left] < right; } // alarm: out-of-bounds
static int by_value(int left, int right) { return left < right; }
static void show(int task) { table[task] = 1; } // alarm: out-of-bounds
static void ignore(void) {}

int main(void) {
  int items[2] = {0};
  arrange(items, by_weight);
  tree_create(by_value);
  for_each_task(show);
  register_irq(ignore);
  return 0;
}
