// An x86 handler may run at any time.
// assumes: the handler `on_timer` runs on one processor at a time
struct frame { unsigned long counter, segment, flags; };
static unsigned long ticks, interrupted;

__attribute__((interrupt, target("general-regs-only"))) void on_timer(struct frame *frame) {
  interrupted = frame->counter;
  ticks++; // alarm: data-race
}

int main(void) {
  return ticks != 0; // may: data-race
}
