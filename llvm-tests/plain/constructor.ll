; Constructors run before `main`, by rising priority.
target triple = "x86_64-unknown-linux-gnu"

@set_last = global i32 0
@cleared_last = global i32 1
@llvm.global_ctors = appending global [2 x { i32, ptr, ptr }] [{ i32, ptr, ptr } { i32 200, ptr @late, ptr null }, { i32, ptr, ptr } { i32 101, ptr @early, ptr null }]

define internal void @early() {
  store i32 0, ptr @set_last
  store i32 1, ptr @cleared_last
  ret void
}

define internal void @late() {
  store i32 1, ptr @set_last
  store i32 0, ptr @cleared_last
  ret void
}

define void @proved() {
  %r = load i32, ptr @set_last
  %q = udiv i32 1, %r
  ret void
}

define void @caught() {
  ; alarm: division-by-zero
  %r = load i32, ptr @cleared_last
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
