// Locales, converters and loaded libraries may fail to open, and end when they are closed.
#define _GNU_SOURCE
#include <ctype.h>
#include <dlfcn.h>
#include <iconv.h>
#include <locale.h>
#include <stdlib.h>
#include <string.h>
#include <threadproof.h>

static int use_locale(void) {
  locale_t plain = newlocale(LC_ALL_MASK, "C.UTF-8", 0);
  if (tp_any_int(0, 1))
    return strtod_l("1.5", 0, plain) > 1; // alarm: null-dereference
  if (!plain)
    return 1;
  locale_t former = uselocale(plain);
  int order = strcoll_l("a", "b", plain);
  uselocale(former);
  freelocale(plain);
  if (tp_any_int(0, 1))
    return strcasecmp_l("a", "b", plain); // alarm: dangling-pointer
  return order;
}

static int use_converter(void) {
  iconv_t converter = iconv_open("UTF-8", "LATIN1");
  if (converter == (iconv_t)-1)
    return 1;
  iconv(converter, 0, 0, 0, 0);
  iconv_close(converter);
  if (tp_any_int(0, 1))
    iconv(converter, 0, 0, 0, 0); // alarm: dangling-pointer
  return 0;
}

static int use_library(void) {
  void *library = dlopen("plugin.so", RTLD_NOW);
  if (!library)
    return dlsym(RTLD_NEXT, "start") == dlsym(RTLD_DEFAULT, "start");
  dlsym(library, "start");
  dlclose(library);
  if (tp_any_int(0, 1))
    dlsym(library, "stop"); // alarm: dangling-pointer
  if (tp_any_int(0, 1))
    dlclose(library); // alarm: dangling-pointer
  return 0;
}

int main(void) { return use_locale() | use_converter() | use_library(); }
