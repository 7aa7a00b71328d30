// With no APEX types in the program, the standard's are assumed. A function with other parameters is not APEX's.
// assumes: RETURN_CODE_TYPE has the values that ARINC 653 gives it
// assumes: APEX_INTEGER has 4 bytes
// assumes: `GET_TIME`
// message: scheduler    parallel
#include <assert.h>

void CREATE_BLACKBOARD();
void CLEAR_BLACKBOARD(short, int *);
int GET_TIME(void);

int main(void) {
  int id, code;
  CREATE_BLACKBOARD("board", 4, &id, &code);
  CLEAR_BLACKBOARD(id, &code);
  assert(code == 0);
  CLEAR_BLACKBOARD(-1, &code);
  assert(code == 3);
  return GET_TIME();
}
