; A store that the next one overwrites is left out.
; prints: verdict: confirmed
target triple = "x86_64-unknown-linux-gnu"

@x = external global i32

define ptr @worker(ptr %unused) {
  store i32 2, ptr @x
  ret ptr null
}
