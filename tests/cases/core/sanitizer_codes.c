// Pins the numbers by which clang tells its checks apart.
int input(void);
float measure(void);
struct { int cells[4]; int next; } record;

int main(void) {
    int sum = input() + 1;               // alarm: integer-overflow
    int difference = input() - 1;        // alarm: integer-overflow
    int product = input() * 3;           // alarm: integer-overflow
    int negated = -input();              // alarm: integer-overflow
    int quotient = 7 / input();          // alarm: division-by-zero
    int smallest = input() / -1;         // alarm: integer-overflow
    unsigned shifted = 1u << input();    // alarm: invalid-shift
    int raised = input() << 2;           // alarm: integer-overflow
    int converted = (int)measure();      // alarm: invalid-conversion
    record.cells[input() & 4] = 1;       // alarm: out-of-bounds
    char bytes[input()];                 // alarm: out-of-bounds
    return sum ^ difference ^ product ^ negated ^ quotient ^ smallest ^ (int)shifted ^ raised ^ converted;
}
