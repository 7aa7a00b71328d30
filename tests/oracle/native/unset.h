/* No sanitizer here sees an uninitialized read. A real run marks such ints, and the analyzer gets the plain program. */
#if __has_feature(address_sanitizer)
void mark_unset(int *, size_t);
int require_set(int, int);
#define UNSET(array, count) mark_unset(array, count)
#define SET(value) require_set(value, __LINE__)
#else
#define UNSET(array, count)
#define SET(value) (value)
#endif
