// Outside `pthread_cleanup_push`, a call that returns twice is not covered.
// incomplete: sigsetjmp
#include <setjmp.h>

sigjmp_buf place;

int main(void) { return sigsetjmp(place, 1); }
