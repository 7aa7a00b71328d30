// What an unknown function may keep, or run apart from its caller, needs a thread.
// options:
// options: -- --target=thumbv7m-none-eabi -ffreestanding
// incomplete: `task` is not analysed as a task or an interrupt handler, though the unknown function `tx_thread_create`
// incomplete: `on_byte` is not analysed as a task or an interrupt handler, though the unknown function `register_irq`
// incomplete: `on_packet` is not analysed
// incomplete: `on_done` is not analysed
// incomplete: `loops` is not analysed
// incomplete: `expired` is not analysed
struct options { void (*done)(int); };
void tx_thread_create(void (*)(unsigned long), unsigned long), register_irq(void (*)(void)), go(void (*)(int));
void dma_init(const struct options *), for_each(int (*)(void)), OSTimerArm(int (*)(int));

static int state;

static void task(unsigned long argument) { state = 1; }
static void on_byte(void) { state = 2; }
static void on_packet(int size) { state = 3; }
static void on_done(int status) { state = 4; }
static void serve(void) { for (;;) state = 5; }
static int loops(void) { serve(); return 0; }
static int expired(int timer) { return state; }

int main(void) {
  tx_thread_create(task, 0);
  register_irq(on_byte);
  go(on_packet);
  dma_init(&(struct options){on_done});
  for_each(loops);
  OSTimerArm(expired);
  return 0;
}
