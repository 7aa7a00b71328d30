; `memcpy` and `memset` are checked, and keep values.
target triple = "x86_64-unknown-linux-gnu"

@ones = constant [2 x i32] [i32 1, i32 1]

define void @proved() {
  %buffer = alloca [8 x i8], align 4
  call void @llvm.memset.p0.i64(ptr %buffer, i8 0, i64 8, i1 false)
  call void @llvm.memcpy.p0.p0.i64(ptr %buffer, ptr @ones, i64 8, i1 false)
  %second = getelementptr inbounds i8, ptr %buffer, i64 4
  %r = load i32, ptr %second
  %q = udiv i32 1, %r
  ret void
}

define void @caught() {
  ; alarm: division-by-zero
  %buffer = alloca [8 x i8], align 4
  call void @llvm.memset.p0.i64(ptr %buffer, i8 0, i64 8, i1 false)
  call void @llvm.memcpy.p0.p0.i64(ptr %buffer, ptr @ones, i64 4, i1 false)
  %second = getelementptr inbounds i8, ptr %buffer, i64 4
  %r = load i32, ptr %second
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
