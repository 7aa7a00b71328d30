; A callee changes only its own copy of a structure that is passed by value.
target triple = "x86_64-unknown-linux-gnu"

define void @clear_copy(ptr byval({ i32, i32 }) %pair) {
  store i32 0, ptr %pair
  ret void
}

define void @clear(ptr %pair) {
  store i32 0, ptr %pair
  ret void
}

define void @proved() {
  %pair = alloca { i32, i32 }
  store i32 1, ptr %pair
  call void @clear_copy(ptr byval({ i32, i32 }) %pair)
  %r = load i32, ptr %pair
  %q = udiv i32 1, %r
  ret void
}

define void @caught() {
  ; alarm: division-by-zero
  %pair = alloca { i32, i32 }
  store i32 1, ptr %pair
  call void @clear(ptr %pair)
  %r = load i32, ptr %pair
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
