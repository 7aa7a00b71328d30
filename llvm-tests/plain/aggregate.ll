; A structure in a register keeps its members apart.
target triple = "x86_64-unknown-linux-gnu"

define void @proved() {
  %first = insertvalue { i32, i32 } poison, i32 5, 0
  %both = insertvalue { i32, i32 } %first, i32 0, 1
  %r = extractvalue { i32, i32 } %both, 0
  %q = udiv i32 1, %r
  ret void
}

define void @caught() {
  ; alarm: division-by-zero
  %first = insertvalue { i32, i32 } poison, i32 5, 0
  %both = insertvalue { i32, i32 } %first, i32 0, 1
  %r = extractvalue { i32, i32 } %both, 1
  %q = udiv i32 1, %r
  ret void
}

define i32 @main() {
  %which = call i32 @tp_any_int(i32 0, i32 1)
  switch i32 %which, label %proved [ i32 1, label %caught ]
proved:
  call void @proved()
  ret i32 0
caught:
  call void @caught()
  ret i32 0
}

declare i32 @tp_any_int(i32, i32)
