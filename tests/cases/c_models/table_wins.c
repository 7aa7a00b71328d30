// A user's table replaces one function of a built-in model in C.
// options: --model ../../models/quick_wait.model
#include <apex.h>
#include <assert.h>

int main(void) {
  RETURN_CODE_TYPE code;
  TIMED_WAIT(1, &code);
  assert(code == 42);
}
