; Finite operands must give a finite result.
target triple = "x86_64-unknown-linux-gnu"

define void @proved() {
  %x = call i32 @tp_any_int(i32 1, i32 9)
  %f = sitofp i32 %x to double
  %r = fdiv double 1.0, %f
  ret void
}

define void @caught() {
  ; alarm: invalid-float
  %x = call i32 @tp_any_int(i32 0, i32 9)
  %f = sitofp i32 %x to double
  %r = fdiv double 1.0, %f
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
