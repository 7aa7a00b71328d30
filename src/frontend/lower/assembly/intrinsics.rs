//! The intrinsics that stand for one instruction, as templates.

use super::{Constraint, arm};
use crate::ir::Processor;

/// The template for a call of `llvm.NAME`, whose results are the first operands and whose arguments follow.
///
/// `bytes` is the size of what its pointer points to, and `register` is the name that its metadata holds.
pub fn spell_intrinsic(name: &str, bytes: u64, register: &str, processor: Option<Processor>) -> Option<String> {
    let mut parts = name.split('.');
    let (family, stem) = (parts.next()?, parts.next().unwrap_or_default());
    let size = ["", "b", "h"].get(bytes as usize).unwrap_or(&"");
    let is_special = matches!(processor, Some(Processor::CortexM { .. })) && register != "sp";
    Some(match (family, stem) {
        ("arm", "ldrex" | "ldaex") => format!("{stem}{size} $0, [$1]"),
        ("arm", "strex" | "stlex") => format!("{stem}{size} $0, $1, [$2]"),
        ("arm", "ldrexd" | "ldaexd") => format!("{stem} $0, $1, [$2]"),
        ("arm", "strexd" | "stlexd") => format!("{stem} $0, $1, $2, [$3]"),
        ("arm", "usat" | "ssat") => format!("{stem} $0, $2, $1"),
        // An empty template changes nothing, and yields any value.
        ("arm" | "aarch64", "dmb" | "dsb" | "isb" | "hint" | "clrex" | "dbg" | "get" | "set") => String::new(),
        ("arm", _) if arm::only_computes(stem) => String::new(),
        ("x86", "rdtsc" | "rdtscp") => String::new(),
        ("x86", "sse" | "sse2") if parts.next().is_some_and(|rest| rest.ends_with("fence")) => String::new(),
        ("avr", "sei" | "cli" | "nop" | "sleep" | "wdr") => stem.into(),
        ("riscv", "pause") => String::new(),
        ("read_register" | "read_volatile_register", _) if is_special => format!("mrs $0, {register}"),
        ("write_register", _) if is_special => format!("msr {register}, $0"),
        _ => return None,
    })
}

impl Constraint {
    /// That of an intrinsic's result or argument.
    pub fn in_register(is_output: bool) -> Self {
        Self { is_output, is_indirect: false, tie: None, code: "r".into() }
    }
}
