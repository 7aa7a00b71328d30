/* threadproof includes this before each C file of a build, in which clang stands in for the build's compiler. */

/* The value of a macro that only the compiler could tell. System headers get a guess, and the program an error. */
#define __threadproof_unknown(guess) guess
#pragma clang deprecated(__threadproof_unknown, "the version of the build's compiler is not known; put the compiler on the PATH, or define this macro after `--`, as in -D__GNUC__=12")
#pragma clang diagnostic error "-Wdeprecated-pragma"

/* The macros are the compiler's, and the types are clang's. A compiler may be configured with other defaults. */
#if defined __SIZEOF_INT__ && defined __SIZEOF_WCHAR_T__
_Static_assert(sizeof(int) == __SIZEOF_INT__ && sizeof(long) == __SIZEOF_LONG__ && sizeof(void *) == __SIZEOF_POINTER__ &&
                   sizeof(double) == __SIZEOF_DOUBLE__ && sizeof(L' ') == __SIZEOF_WCHAR_T__,
               "the build's compiler gives a type another size; name its target and ABI after `--`");
#ifdef __CHAR_UNSIGNED__
_Static_assert((char)-1 > 0, "the build's compiler has an unsigned char; give -funsigned-char after `--`");
#else
_Static_assert((char)-1 < 0, "the build's compiler has a signed char; give -fsigned-char after `--`");
#endif
#endif
