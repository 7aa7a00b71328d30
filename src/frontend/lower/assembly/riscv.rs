//! The base instructions of RISC-V, and its control and status registers.

use super::reader::{Reader, Register};
use super::syntax::Statement;
use super::{InstructionSet, Term};
use crate::ir::{Access, BinaryOp, Processor};

pub static RISC_V: InstructionSet = InstructionSet {
    comments: &["#", "//"],
    separator: ";",
    register,
    arguments: Some((10, 8)),
    zero: None,
    stack_pointer: Some(2),
    program_counter: None,
    run,
};

const ZERO: Register = Register::Machine(0);
const MSTATUS: i128 = 0x300;
const NAMES: [&str; 32] = [
    "zero", "ra", "sp", "gp", "tp", "t0", "t1", "t2", "s0", "s1", "a0", "a1", "a2", "a3", "a4", "a5", "a6", "a7", "s2",
    "s3", "s4", "s5", "s6", "s7", "s8", "s9", "s10", "s11", "t3", "t4", "t5", "t6",
];
const BRANCHES: [&str; 16] = [
    "beq", "bne", "blt", "bge", "bltu", "bgeu", "bgt", "ble", "bgtu", "bleu", "beqz", "bnez", "bltz", "bgez", "bgtz",
    "blez",
];
/// They compute their first operand from registers and counters alone.
const ONE_RESULT: [&str; 31] = [
    "lui",
    "auipc",
    "slt",
    "slti",
    "sltu",
    "sltiu",
    "seqz",
    "snez",
    "not",
    "neg",
    "mulh",
    "mulhu",
    "mulhsu",
    "div",
    "divu",
    "rem",
    "remu",
    "addw",
    "addiw",
    "subw",
    "clz",
    "ctz",
    "cpop",
    "rev8",
    "rdcycle",
    "rdcycleh",
    "rdtime",
    "rdtimeh",
    "rdinstret",
    "rdinstreth",
    "frcsr",
];

fn register(name: &str) -> Option<u8> {
    let numbered = name.strip_prefix('x').and_then(|number| number.parse().ok()).filter(|number| *number < 32);
    let name = if name == "fp" { "s0" } else { name };
    numbered.or(NAMES.iter().position(|own| *own == name).map(|index| index as u8))
}

fn binary_op(mnemonic: &str) -> Option<BinaryOp> {
    Some(match mnemonic.strip_suffix('i').unwrap_or(mnemonic) {
        "add" => BinaryOp::Add,
        "sub" => BinaryOp::Sub,
        "mul" => BinaryOp::Mul,
        "and" => BinaryOp::And,
        "or" => BinaryOp::Or,
        "xor" => BinaryOp::Xor,
        "sll" => BinaryOp::Shl,
        "srl" => BinaryOp::LogicalShr,
        "sra" => BinaryOp::ArithmeticShr,
        _ => return None,
    })
}

fn value(reader: &mut Reader, text: &str) -> Term {
    if reader.register(text) == Some(ZERO) { reader.terms.number(0, reader.bits) } else { reader.value(text) }
}

fn run(reader: &mut Reader, statement: &Statement) -> Option<()> {
    let mnemonic = statement.mnemonic.strip_prefix("c.").unwrap_or(&statement.mnemonic);
    let has_model = reader.template.processor == Some(Processor::RiscV);
    match (mnemonic, &statement.operands()[..]) {
        ("nop" | "wfi" | "pause" | "fence" | "fence.i" | "fence.tso" | "sfence.vma", _) => {}
        ("ebreak", []) => reader.trap(),
        ("ret", []) | ("jr", ["ra"]) => reader.leave(true),
        ("mret", []) if has_model => {
            let restored = reader.unknown();
            reader.tell_processor("__tp_write_mstatus", Some(restored));
            reader.leave(true);
        }
        ("j", ["."]) => reader.skip(0, true),
        ("j" | "tail", [target]) => reader.jump(target)?,
        (_, [.., target]) if BRANCHES.contains(&mnemonic) => {
            reader.may_be_skipped();
            reader.jump(target)?;
        }
        ("call" | "jal", [target] | ["ra", target]) => reader.call(target)?,
        ("jr", [target]) => {
            let target = reader.value(target);
            reader.jump_through(target);
        }
        ("jalr", [target]) => {
            let target = reader.value(target);
            reader.call_through(target);
        }
        ("csrr", [result, name]) => control_register(reader, (result, name), None)?,
        ("csrw" | "csrs" | "csrc" | "csrwi" | "csrsi" | "csrci", [name, source]) if has_model => {
            control_register(reader, ("zero", name), Some((&mnemonic[3..4], source)))?;
        }
        ("csrrw" | "csrrs" | "csrrc" | "csrrwi" | "csrrsi" | "csrrci", [result, name, source]) if has_model => {
            control_register(reader, (result, name), Some((&mnemonic[4..5], source)))?;
        }
        ("lb" | "lbu" | "lh" | "lhu" | "lw" | "lwu" | "ld", [result, place]) => {
            let address = address(reader, place)?;
            let loaded = reader.load(address, width(mnemonic), Access::VOLATILE);
            let loaded = if mnemonic.ends_with('u') { loaded } else { reader.terms.sign_extend(loaded, reader.bits) };
            reader.assign(result, loaded)?;
        }
        ("sb" | "sh" | "sw" | "sd", [source, place]) => {
            let (stored, address) = (value(reader, source), address(reader, place)?);
            let stored = reader.terms.resize(stored, width(mnemonic));
            reader.store(address, stored, Access::VOLATILE);
        }
        ("mv" | "li" | "la" | "lla", [result, source]) => {
            let source = value(reader, source);
            reader.assign(result, source)?;
        }
        (_, [result, ..]) if ONE_RESULT.contains(&mnemonic) => reader.forget(result)?,
        (_, [result, left, right]) => {
            let (op, left, right) = (binary_op(mnemonic)?, value(reader, left), value(reader, right));
            let computed = reader.terms.binary(op, left, right);
            reader.assign(result, computed)?;
        }
        _ => reader.repetition(mnemonic)?,
    }
    Some(())
}

fn width(mnemonic: &str) -> u32 {
    8 << "bhwd".find(&mnemonic[1..2]).unwrap_or(0)
}

/// For `8(a0)`.
fn address(reader: &mut Reader, place: &str) -> Option<Term> {
    if let Some(address) = reader.memory_operand(place) {
        return Some(address);
    }
    let (offset, base) = place.strip_suffix(')')?.rsplit_once('(')?;
    let (base, offset) = (value(reader, base.trim()), reader.immediate(if offset.is_empty() { "0" } else { offset }));
    Some(reader.terms.binary(BinaryOp::Add, base, offset))
}

/// `change` is the letter that tells a write from setting or clearing bits, with the source.
fn control_register(reader: &mut Reader, (result, name): (&str, &str), change: Option<(&str, &str)>) -> Option<()> {
    let is_named = name.starts_with(|letter: char| letter.is_ascii_alphabetic());
    let is_status = match is_named {
        _ if reader.template.processor.is_none() => Some(false),
        true => Some(name.eq_ignore_ascii_case("mstatus")),
        false => reader.constant(name).map(|number| number == MSTATUS),
    };
    let source = change.map(|(_, source)| value(reader, source));
    let is_read = is_status == Some(true) && reader.register(result) != Some(ZERO);
    let old = if is_read { reader.ask_processor("__tp_read_mstatus") } else { reader.unknown() };
    reader.assign(result, old)?;
    if let Some((letter, _)) = change.filter(|_| is_status != Some(false)) {
        if is_status.is_none() {
            reader.may_be_skipped();
        }
        let function = match letter {
            "w" => "__tp_write_mstatus",
            "s" => "__tp_set_mstatus_bits",
            _ => "__tp_clear_mstatus_bits",
        };
        reader.tell_processor(function, source);
    }
    Some(())
}
