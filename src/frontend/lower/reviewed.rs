//! What each attribute, kind of metadata and operand bundle means for the analysis. Any other is a gap.
//!
//! The intrinsics are in `body/intrinsics.rs`. Of the flags of instructions, `nsw` and `inbounds` are checked, and
//! those of fast math are in `body/promises.rs`. The rest (`nuw`, `nusw`, `exact`, `disjoint`, `nneg`, `samesign`) are
//! derived: the compiler sets them where it has shown them to hold.

use std::sync::LazyLock;

use rustc_hash::FxHashMap;

use crate::frontend::llvm::{Attribute, attribute_kind};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Review {
    /// The lowering follows it, or checks what it promises.
    Checked,
    /// It changes no behaviour that the analysis relies on.
    Harmless,
    /// The compiler has shown it for executions with no error, and C cannot state it.
    Derived,
    /// A promise that the source makes for a function's body. A report that relies on it lists this.
    Assumed(&'static str),
    Unsupported,
}

pub const RESTRICT: &str = "what a function changes through a `restrict` pointer, it reaches through no other";
pub const FAST_MATH: &str = "code that is compiled with fast math computes floats as its source says";
const PURE: &str = "a function that is declared `const` or `pure` is so";
const FLUSHED: &str = "no float is so small that it is flushed to zero";
const INVARIANT: &str = "memory that the IR calls invariant does not change";

const ATTRIBUTES: &[(Review, &str)] = &[
    (Review::Checked, "align byval dereferenceable dereferenceable_or_null elementtype naked nonnull noreturn noundef"),
    (Review::Checked, "returns_twice"),
    (Review::Assumed(RESTRICT), "noalias"),
    (Review::Assumed(PURE), "memory"),
    (Review::Derived, "captures dead_on_return dead_on_unwind initializes nocallback nocreateundeforpoison nofpclass"),
    (Review::Derived, "nofree norecurse nosync range readnone readonly returned speculatable writable writeonly"),
    // Termination is not checked, and exceptions are gaps.
    (Review::Harmless, "mustprogress nounwind willreturn"),
    // Blocks have the size that they were allocated with, and null is reported all the same.
    (Review::Harmless, "allocalign allockind allocptr allocsize null_pointer_is_valid"),
    // How values are passed.
    (Review::Harmless, "alignstack byref immarg inreg nest noext signext sret zeroext"),
    // How code is optimized, laid out or instrumented.
    (Review::Harmless, "alwaysinline builtin cold convergent fn_ret_thunk_extern hot hybrid_patchable inlinehint"),
    (
        Review::Harmless,
        "jumptable minsize nobuiltin nocf_check nodivergencesource noduplicate noimplicitfloat noinline",
    ),
    (Review::Harmless, "nomerge nonlazybind noprofile noredzone optdebug optforfuzzing optnone optsize safestack"),
    (Review::Harmless, "shadowcallstack skipprofile speculative_load_hardening ssp sspreq sspstrong strictfp uwtable"),
    (Review::Harmless, "vscale_range disable_sanitizer_instrumentation nosanitize_bounds nosanitize_coverage"),
    (Review::Harmless, "sanitize_address sanitize_alloc_token sanitize_hwaddress sanitize_memory sanitize_memtag"),
    (Review::Harmless, "sanitize_numerical_stability sanitize_realtime sanitize_realtime_blocking sanitize_thread"),
    (Review::Harmless, "sanitize_type"),
    (Review::Unsupported, "coro_elide_safe coro_only_destroy_when_complete presplitcoroutine inalloca preallocated"),
    (Review::Unsupported, "swiftasync swifterror swiftself"),
];

/// A name that ends in `*` stands for all that start so.
const TEXT_ATTRIBUTES: &[(Review, &str)] = &[
    (Review::Checked, "interrupt signal target-cpu target-features threadproof-*"),
    (Review::Assumed(FAST_MATH), "approx-func-fp-math less-precise-fpmad no-infs-fp-math no-nans-fp-math"),
    (Review::Assumed(FAST_MATH), "no-signed-zeros-fp-math reciprocal-estimates unsafe-fp-math"),
    (Review::Assumed(FLUSHED), "denormal-fp-math denormal-fp-math-f32"),
    // How code is optimized and laid out.
    (Review::Harmless, "alloc-family alloc-variant-zeroed correctly-rounded-divide-sqrt-fp-math disable-tail-calls"),
    (Review::Harmless, "frame-pointer function-inline-* implicit-section-name min-legal-vector-width modular-format"),
    (Review::Harmless, "no-builtin* no-frame-pointer-elim* no-inline-line-tables no-jump-tables no-trapping-math"),
    (
        Review::Harmless,
        "prefer-vector-width target-abi tune-cpu fmv-features use-soft-float vector-function-abi-variant",
    ),
    (Review::Harmless, "_ZGV* call-inline-cost inline-remark loader-replaceable thunk uniform-work-group-size"),
    // Stacks, registers and calls.
    (Review::Harmless, "backchain far-call long-call short-call near far micromips mips16 nomicromips nomips16"),
    (Review::Harmless, "no-realign-stack no-stack-arg-probe no_callee_saved_registers no_caller_saved_registers"),
    (Review::Harmless, "packed-stack probe-stack save-fp split-stack stack-probe-size stackrealign warn-stack-size"),
    (Review::Harmless, "cmse_nonsecure_call cmse_nonsecure_entry wasm-export-name wasm-import-* zero-call-used-regs"),
    // Hardening, profiling and diagnostics.
    (Review::Harmless, "branch-protection-pauth-lr branch-target-enforcement guard_nocf guarded-control-stack"),
    (Review::Harmless, "aarch64-jump-table-hardening cfi-canonical-jump-table ptrauth-* sign-return-address*"),
    (Review::Harmless, "stack-protector-buffer-size trap-func-name dontcall-error dontcall-warn enforce_tcb*"),
    (Review::Harmless, "fentry-call function-instrument instrument-function-* mnop-mcount mrecord-mcount"),
    (Review::Harmless, "patchable-function* profile-sample-accurate sample-profile-* use-sample-profile xray-*"),
    (Review::Harmless, "no_sanitize_* sanitize_thread_no_checking_at_run_time"),
];

/// The kinds that make an access or a call undefined where they do not hold. LLVM may drop any other kind.
///
/// `range` is checked on loads. `nonnull`, `align`, `dereferenceable`, `dereferenceable_or_null`, `noundef`, `nofree`,
/// `captures` and `callees` are derived. `tbaa` is harmless, since memory is analysed as bytes.
pub const METADATA: [(&str, &str); 3] =
    [("alias.scope", RESTRICT), ("invariant.load", INVARIANT), ("invariant.group", INVARIANT)];

/// Of a call. Those of `llvm.assume` are attributes.
pub const HARMLESS_BUNDLES: [&str; 4] = ["cfguardtarget", "convergencectrl", "kcfi", "ptrauth"];

fn names(table: &'static [(Review, &str)]) -> impl Iterator<Item = (&'static str, Review)> {
    table.iter().flat_map(|(review, names)| names.split(' ').map(|name| (name, *review)))
}

static BY_KIND: LazyLock<FxHashMap<u32, (&str, Review)>> =
    LazyLock::new(|| names(ATTRIBUTES).map(|entry| (attribute_kind(entry.0), entry)).collect());
static BY_TEXT: LazyLock<FxHashMap<&[u8], Review>> =
    LazyLock::new(|| names(TEXT_ATTRIBUTES).map(|(name, review)| (name.as_bytes(), review)).collect());

impl Attribute<'_> {
    pub fn review(&self) -> Review {
        let review = match *self {
            Self::Builtin(kind) => BY_KIND.get(&kind).map(|(_, review)| *review),
            Self::Text { name, value } => {
                let is_family = |(own, _): &(&str, Review)| {
                    own.strip_suffix('*').is_some_and(|prefix| name.starts_with(prefix.as_bytes()))
                };
                match BY_TEXT.get(name).copied().or_else(|| Some(names(TEXT_ATTRIBUTES).find(is_family)?.1)) {
                    Some(Review::Assumed(_)) if matches!(value, b"false" | b"ieee" | b"ieee,ieee") => {
                        Some(Review::Harmless)
                    }
                    review => review,
                }
            }
        };
        review.unwrap_or(Review::Unsupported)
    }

    pub fn name(&self) -> String {
        match *self {
            Self::Builtin(kind) => BY_KIND.get(&kind).map_or_else(|| format!("#{kind}"), |(name, _)| (*name).into()),
            Self::Text { name, .. } => String::from_utf8_lossy(name).into_owned(),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::frontend::llvm::last_attribute_kind;

    #[test]
    fn each_of_llvms_attributes_is_reviewed_once() {
        let unknown: Vec<_> = names(ATTRIBUTES).filter(|(name, _)| attribute_kind(name) == 0).collect();
        assert_eq!(unknown, []);
        assert_eq!(names(ATTRIBUTES).count(), BY_KIND.len());
        let missing: Vec<_> = (1..last_attribute_kind()).filter(|kind| !BY_KIND.contains_key(kind)).collect();
        assert_eq!(missing, [0; 0]);
    }
}
