/* What a real run needs to see these errors and results. The analyzer gets the plain program. */
#if __has_feature(address_sanitizer)
#include <sanitizer/asan_interface.h>
/* ASan guards only whole objects, so the neighbours of a member are closed while it is in use. */
#define CLOSE(member) ASAN_POISON_MEMORY_REGION(member, sizeof member)
#define OPEN(member) ASAN_UNPOISON_MEMORY_REGION(member, sizeof member)
/* UBSan asks no more alignment of a cast than clang can show, and it shows none of this pointer. */
#define HIDDEN(pointer) (*(void *volatile[]){pointer})
#define UNCHECKED
#define FUSING
#define MULTIPLY_ADD(a, b, c) (tp_any_int(0, 1) ? fma(a, b, c) : (a) * (b) + (c))
#define OBJECT_SIZE(pointer, left) (tp_any_int(0, 1) ? (size_t)(left) : (size_t)-1)
#else
#define CLOSE(member)
#define OPEN(member)
#define HIDDEN(pointer) (pointer)
#define UNCHECKED __attribute__((no_sanitize("undefined")))
#define FUSING __attribute__((target("fma")))
#define MULTIPLY_ADD(a, b, c) ((a) * (b) + (c))
#define OBJECT_SIZE(pointer, left) __builtin_object_size(pointer, 0)
#endif
