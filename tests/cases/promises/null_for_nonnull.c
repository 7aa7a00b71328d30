// A null pointer is passed for a `nonnull` parameter, so an optimizing compiler drops the test that would have caught it.
int *setting;

__attribute__((nonnull, noinline)) int value_of(const int *place) {
  return place ? *place : 0; // may: null-dereference
}

int main(void) {
  return value_of(setting); // alarm: null-dereference
}
