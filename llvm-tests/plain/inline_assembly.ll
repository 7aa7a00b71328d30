; Assembly may write its outputs, and nothing else.
; assumes: assembly
target triple = "x86_64-unknown-linux-gnu"

@status = global i32 1
@other = global i32 1

define void @proved() {
  call void asm sideeffect "stmxcsr $0", "=*m"(ptr elementtype(i32) @status)
  %r = load i32, ptr @other
  %q = udiv i32 1, %r
  ret void
}

define void @caught() {
  ; alarm: division-by-zero
  call void asm sideeffect "stmxcsr $0", "=*m"(ptr elementtype(i32) @status)
  %r = load i32, ptr @status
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
