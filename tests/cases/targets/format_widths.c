// A `long long` takes two slots here, so `%s` would get its second half.
// options: -- --target=thumbv7m-none-eabi
int printf(const char *, ...);

int main(void) {
  printf("%lld %hd %c %zu %s\n", 1LL, (short)1, 'a', sizeof(int), "text");
  return printf("%ld %s\n", 1LL, "text"); // alarm: invalid-call
}
