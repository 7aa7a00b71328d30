// A test narrows what was computed from the tested value before it.
#include <threadproof.h>

struct command { unsigned char address; } command;
int gains[4];

static void apply(const struct command *received) {
    unsigned unit = (received->address >> 4) - 2;
    switch (received->address) {
    case 0x21: case 0x31: case 0x41: case 0x51: gains[unit] = 1; break;
    case 0x22: case 0x62: gains[unit] = 2; // alarm: out-of-bounds
    }
}

static void apply_changed(struct command *received) {
    unsigned unit = received->address >> 4;
    received->address = tp_any_int(0, 255);
    if (received->address < 0x40) gains[unit] = 3; // alarm: out-of-bounds
}

int main(void) {
    command.address = tp_any_int(0, 255);
    apply(&command);
    command.address = tp_any_int(0, 255);
    apply_changed(&command);
}
