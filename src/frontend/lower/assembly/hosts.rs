//! Processors of which only barriers, hints and counters are known.

use super::InstructionSet;
use super::reader::Reader;
use super::syntax::Statement;

pub static X86: InstructionSet = InstructionSet { comments: &["#"], run: x86, ..OTHER };
pub static AARCH64: InstructionSet = InstructionSet { comments: &["//"], run: aarch64, ..OTHER };
pub const OTHER: InstructionSet = InstructionSet {
    comments: &[],
    separator: ";",
    register: |_| None,
    arguments: None,
    zero: None,
    stack_pointer: None,
    program_counter: None,
    run: |_, statement| (statement.mnemonic == "nop").then_some(()),
};

fn x86(reader: &mut Reader, statement: &Statement) -> Option<()> {
    match (&*statement.mnemonic, &statement.operands()[..]) {
        ("pause" | "nop" | "mfence" | "lfence" | "sfence", _) => {}
        ("prefetcht0" | "prefetcht1" | "prefetcht2" | "prefetchnta" | "prefetchw", _) => {}
        // A prefix that stands alone adds nothing to the next instruction's effects.
        ("rep" | "lock", []) | ("rep", ["nop"]) => {}
        // Adding zero to the top of the stack is a fence.
        ("add" | "addl" | "addq" | "orl" | "orq", ["$$0", place])
        | ("lock", ["addl $$0" | "addq $$0" | "orl $$0" | "orq $$0", place])
            if place.ends_with("(%esp)") || place.ends_with("(%rsp)") => {}
        ("rdtsc" | "rdtscp" | "cpuid", []) => reader.forget_registers(),
        _ => return None,
    }
    Some(())
}

fn aarch64(reader: &mut Reader, statement: &Statement) -> Option<()> {
    match (&*statement.mnemonic, &statement.operands()[..]) {
        ("nop" | "yield" | "wfe" | "wfi" | "sev" | "sevl" | "dmb" | "dsb" | "isb" | "clrex" | "csdb" | "prfm", _) => {}
        ("mrs", [result, _]) => reader.forget(result)?,
        _ => return None,
    }
    Some(())
}
