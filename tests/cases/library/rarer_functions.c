// One correct use of the functions for complex numbers, the floating-point environment and single multibyte characters.
#include <complex.h>
#include <fenv.h>
#include <stdio.h>
#include <stdlib.h>
#include <threadproof.h>
#include <uchar.h>
#include <wchar.h>
#include <wctype.h>

int main(void) {
  fenv_t saved;
  fexcept_t flags;
  feholdexcept(&saved);
  fegetexceptflag(&flags, FE_INEXACT);
  fesetexceptflag(&flags, FE_INEXACT);
  feupdateenv(&saved);
  double size = cabs(csqrt(-4.0));

  char bytes[8], name[L_tmpnam], text[16], short_text[4], settings[] = "size=4,fast", *rest = settings, *value;
  char *const keys[] = {"size", "fast", 0};
  mbstate_t state = {0};
  wchar_t wide;
  char32_t code;
  if (mbtowc(&wide, "a", 1) == 1 && iswalpha(wide))
    wcrtomb(bytes, towupper(wide), &state);
  mbrtoc32(&code, "b", 1, &state);
  if (tmpnam(name))
    puts(name);
  puts(gcvt(size, 6, text));
  if (getsubopt(&rest, keys, &value) == 0 && value)
    puts(value);
  if (tp_any_int(0, 1))
    gcvt(size, 6, short_text); // alarm: out-of-bounds
  if (tp_any_int(0, 1))
    tmpnam(bytes); // alarm: out-of-bounds
  return wcstol(L"12", 0, 10) > 0;
}
