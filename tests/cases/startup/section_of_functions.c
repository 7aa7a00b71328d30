// A call through a pointer from a section may reach each function of its type that the program has put in one.
// options: -- --target=thumbv7m-none-eabi -ffreestanding
struct command { const char *name; void (*run)(int); };
extern const struct command __start_commands[], __stop_commands[];

static int table[2];

static void fits(int index) { table[index - 1] = 0; }
static void overruns(int index) { table[index] = 0; } // alarm: out-of-bounds
void in_no_section(int index) { table[index] = 0; }
void (*spare)(int) = in_no_section;

__attribute__((used, section("commands"))) static const struct command commands[] = {{"a", fits}, {"b", overruns}};

int main(void) {
  for (const struct command *command = __start_commands; command < __stop_commands; command++)
    command->run(2);
  return 0;
}
