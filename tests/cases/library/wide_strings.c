// Wide strings are measured and written in whole characters.
#include <assert.h>
#include <stdio.h>
#include <stdlib.h>
#include <threadproof.h>
#include <wchar.h>

int main(void) {
  wchar_t line[16], word[4], bare[2] = {L'a', L'b'};
  char narrow[8];
  wcscpy(line, L"left");
  wcscat(line, L" side");
  assert(wcslen(line) == 9 && wcsnlen(bare, 2) == 2);
  swprintf(line, 16, L"%d %ls %s", tp_any_int(0, 9999), L"wide", "text");
  assert(wcslen(line) < 16);
  assert(mbstowcs(word, "abc", 4) == 3 && wcslen(word) == 3);
  assert(wcstombs(narrow, L"abcdefg", sizeof narrow) == 7);
  assert(sprintf(narrow, "%ls", L"abc") == 3);
  if (sscanf("abc", "%ls", word) == 1 && fgetws(line, 16, stdin))
    wprintf(L"%ls %ls", word, line);
  mbstate_t state;
  switch (tp_any_int(0, 9)) {
  case 0: return wcslen(bare) > 0; // alarm: out-of-bounds
  case 1: wcscpy(word, L"four"); break; // alarm: out-of-bounds
  case 2: wmemset(word, L' ', sizeof word); break; // alarm: out-of-bounds
  case 3: swprintf(word, sizeof word, L"%d", 12345); break; // alarm: out-of-bounds
  case 4: fgetws(word, sizeof word, stdin); break; // alarm: out-of-bounds
  case 5: swscanf(L"four", L"%ls", word); break; // alarm: out-of-bounds
  case 6: printf("%ls", bare); break; // alarm: out-of-bounds
  case 7: mbstowcs(word, "too long", sizeof word); break; // alarm: out-of-bounds
  case 8: mbrtowc(word, "a", 1, &state); break; // alarm: uninitialized-read
  case 9: wprintf(L"%ld", 1); break; // alarm: invalid-call
  }
  return 0;
}
