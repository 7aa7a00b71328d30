// The model cannot know a blackboard that it did not create.
// incomplete: whose CREATE service the program never calls
#include <apex.h>

int main(void) {
  RETURN_CODE_TYPE code;
  CLEAR_BLACKBOARD(1, &code);
}
