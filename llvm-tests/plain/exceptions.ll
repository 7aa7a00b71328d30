; What cannot be over-approximated makes the run incomplete.
; incomplete: exception handling
target triple = "x86_64-unknown-linux-gnu"

define i32 @main() personality ptr @personality {
  invoke void @work() to label %done unwind label %failed
done:
  ret i32 0
failed:
  %exception = landingpad { ptr, i32 } cleanup
  resume { ptr, i32 } %exception
}

declare void @work()
declare i32 @personality(...)
