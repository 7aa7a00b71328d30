; An attribute that is on no reviewed list may change what its function means.
; incomplete: the attribute `wraps-at-zero`
define i32 @main() "wraps-at-zero" {
  ret i32 0
}
