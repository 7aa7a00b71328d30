// The last operation of a statement is told from its shape like any other.
#include <threadproof.h>

struct status { unsigned ready : 1, code : 7; };
long sink;

static int twice(int value) { return 2 * value; }

int main(void) {
    char first[4], second[4];
    struct status status;
    status.code = 3;
    int code = status.code;
    if (tp_any_int(0, 1)) sink = second - first; // alarm: invalid-pointer
    if (tp_any_int(0, 1)) {
        void (*action)(int, int) = (void (*)(int, int))twice;
        action(1, 2); // alarm: invalid-call
    }
    return 10 / code;
}
