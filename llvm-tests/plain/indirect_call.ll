; A call goes to each function that its pointer may name.
target triple = "x86_64-unknown-linux-gnu"

define i32 @one() {
  ret i32 1
}

define void @proved() {
  %x = call i32 @tp_any_int(i32 1, i32 1)
  %is_odd = trunc i32 %x to i1
  %callee = select i1 %is_odd, ptr @one, ptr null
  %r = call i32 %callee()
  %q = udiv i32 1, %r
  ret void
}

define void @caught() {
  ; alarm: invalid-call
  %x = call i32 @tp_any_int(i32 0, i32 1)
  %is_odd = trunc i32 %x to i1
  %callee = select i1 %is_odd, ptr @one, ptr null
  %r = call i32 %callee()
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
