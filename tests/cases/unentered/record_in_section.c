// A kernel finds its static threads and its drivers in sections.
// options:
// options: -- --target=thumbv7m-none-eabi -ffreestanding
// incomplete: `blink` is never analysed, though `blinker` holds its address, in the section `._static_thread_data`
// incomplete: `probe` is never analysed
static int state;

static void blink(void *argument) { for (;;) state = !state; }
static int probe(void) { return state = 1; }

static const struct driver { int (*probe)(void); } driver = {probe};

__attribute__((used, section("._static_thread_data"))) static struct { void (*entry)(void *); } blinker = {blink};
__attribute__((section(".drivers"))) const struct driver *const entry = &driver;

int main(void) { return state; }
