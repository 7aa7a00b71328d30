//! Thumb and the 32-bit Arm instructions, with the special registers of Cortex-M.

use super::reader::{Reader, Register};
use super::syntax::{Statement, split};
use super::{InstructionSet, Kind, Term};
use crate::ir::{Access, BinaryOp, BitOp, Ordering, Processor};

pub static ARM: InstructionSet = InstructionSet {
    comments: &["@", "//"],
    separator: ";",
    register,
    arguments: Some((0, 4)),
    zero: None,
    stack_pointer: Some(13),
    program_counter: Some(15),
    run,
};

const LINK_REGISTER: Register = Register::Machine(14);
const CONDITIONS: &str = "eq ne cs hs cc lo mi pl vs vc hi ls ge lt gt le al";
/// Barriers, hints, and tests that only set flags.
const WITHOUT_EFFECT: &str = "nop dmb dsb isb wfi wfe sev sevl yield clrex csdb ssbb pssbb dbg pld pldw pli \
    cmp cmn tst teq push vpush vpop vmsr vcmp vcmpe";
/// They compute their first operand from registers alone.
const ONE_RESULT: &str = "adc adr sbc rsc rrx ror mla mls udiv sdiv bfi bfc sbfx rev16 revsh sel movt pkhbt pkhtb \
    qadd qsub qdadd qdsub ssat16 usat16 usad8 usada8 sxtab sxtah sxtab16 sxtb16 uxtab uxtah uxtab16 uxtb16 \
    smuad smuadx smusd smusdx smlad smladx smlsd smlsdx smmla smmlar smmls smmlsr smmul smmulr \
    smulbb smulbt smultb smultt smulwb smulwt smlabb smlabt smlatb smlatt smlawb smlawt vmrs \
    vabs vneg vsqrt vadd vsub vmul vdiv vmla vmls vfma vfms vcvt vcvtr vcvtb vcvtt vmaxnm vminnm tt ttt tta ttat";
/// The same for their first two.
const TWO_RESULTS: &str = "umull smull umlal smlal umaal smlald smlaldx smlsld smlsldx smlalbb smlalbt smlaltb smlaltt";

#[derive(Clone, Copy)]
enum Operation {
    Nothing,
    /// This many of the first operands get any value.
    Forget(usize),
    Move,
    Invert,
    Negate,
    Binary(BinaryOp),
    /// Its second source is inverted.
    BinaryNot(BinaryOp),
    ReverseSubtract,
    Bits(BitOp),
    Extend {
        bits: u32,
        is_signed: bool,
    },
    ExtractField,
    Saturate {
        is_signed: bool,
    },
    MoveFloat,
    Transfer(Transfer),
    Pop,
    Jump,
    JumpOnZero,
    JumpThrough,
    Call,
    ReadSpecial,
    WriteSpecial,
    Mask(i128),
    SupervisorCall,
    Breakpoint,
}

#[derive(Clone, Copy)]
struct Transfer {
    is_store: bool,
    bits: u32,
    is_signed: bool,
    is_exclusive: bool,
    ordering: Option<Ordering>,
}

fn register(name: &str) -> Option<u8> {
    let numbered = |prefix, count, first: u8| {
        name.strip_prefix(prefix)?.parse().ok().filter(|number| *number < count).map(|number: u8| first + number)
    };
    let named = ["sb", "sl", "fp", "ip", "sp", "lr", "pc"].iter().position(|own| *own == name);
    numbered('r', 16, 0).or(numbered('s', 32, 32)).or(named.map(|index| 9 + index as u8))
}

fn is_among(list: &str, name: &str) -> bool {
    list.split_ascii_whitespace().any(|own| own == name)
}

fn transfer(name: &str) -> Option<Transfer> {
    let (stem, rest) = name.split_at_checked(3)?;
    let (is_exclusive, size) = rest.strip_prefix("ex").map_or((false, rest), |size| (true, size));
    let (is_store, ordering) = match stem {
        "ldr" | "str" => (stem == "str", is_exclusive.then_some(Ordering::Relaxed)),
        "lda" => (false, Some(Ordering::Acquire)),
        "stl" => (true, Some(Ordering::Release)),
        _ => return None,
    };
    let size = size.strip_suffix('t').unwrap_or(size);
    let bits = match size {
        "b" | "sb" => 8,
        "h" | "sh" => 16,
        "" => 32,
        "d" => 64,
        _ => return None,
    };
    Some(Transfer { is_store, bits, is_signed: size.starts_with('s'), is_exclusive, ordering })
}

fn operation(name: &str) -> Option<Operation> {
    use Operation::*;
    let is_on_lanes = ["s", "u", "q", "uq", "sh", "uh"]
        .iter()
        .any(|kind| name.strip_prefix(kind).is_some_and(|rest| is_among("add8 add16 sub8 sub16 asx sax", rest)));
    // Each instruction of an `it` block repeats its condition.
    let starts_block = name.strip_prefix("it").is_some_and(|rest| rest.chars().all(|letter| "te".contains(letter)));
    Some(match name {
        "mov" | "movw" | "cpy" => Move,
        "mvn" => Invert,
        "neg" => Negate,
        "add" | "addw" => Binary(BinaryOp::Add),
        "sub" | "subw" => Binary(BinaryOp::Sub),
        "mul" => Binary(BinaryOp::Mul),
        "and" => Binary(BinaryOp::And),
        "orr" => Binary(BinaryOp::Or),
        "eor" => Binary(BinaryOp::Xor),
        "lsl" => Binary(BinaryOp::Shl),
        "lsr" => Binary(BinaryOp::LogicalShr),
        "asr" => Binary(BinaryOp::ArithmeticShr),
        "bic" => BinaryNot(BinaryOp::And),
        "orn" => BinaryNot(BinaryOp::Or),
        "rsb" => ReverseSubtract,
        "clz" => Bits(BitOp::LeadingZeros),
        "rev" => Bits(BitOp::SwapBytes),
        "rbit" => Bits(BitOp::Reverse),
        "uxtb" | "sxtb" => Extend { bits: 8, is_signed: name == "sxtb" },
        "uxth" | "sxth" => Extend { bits: 16, is_signed: name == "sxth" },
        "ubfx" => ExtractField,
        "usat" | "ssat" => Saturate { is_signed: name == "ssat" },
        "vmov" => MoveFloat,
        "pop" => Pop,
        "b" => Jump,
        "cbz" | "cbnz" => JumpOnZero,
        "bx" => JumpThrough,
        "bl" | "blx" => Call,
        "mrs" => ReadSpecial,
        "msr" => WriteSpecial,
        "cpsid" => Mask(1),
        "cpsie" => Mask(0),
        "svc" | "swi" => SupervisorCall,
        "bkpt" => Breakpoint,
        _ if starts_block || is_among(WITHOUT_EFFECT, name) => Nothing,
        _ if is_on_lanes || is_among(ONE_RESULT, name) => Forget(1),
        _ if is_among(TWO_RESULTS, name) => Forget(2),
        _ => Transfer(transfer(name)?),
    })
}

pub fn only_computes(mnemonic: &str) -> bool {
    matches!(operation(mnemonic), Some(Operation::Forget(_)))
}

/// With whether it has a condition.
fn decode(mnemonic: &str) -> Option<(Operation, bool)> {
    let name = mnemonic.split('.').next()?;
    let setting_flags = |name: &str| operation(name.strip_suffix('s')?);
    let conditional = || {
        let (stem, condition) = name.split_at_checked(name.len().checked_sub(2)?)?;
        let known = operation(stem).or_else(|| setting_flags(stem)).filter(|_| is_among(CONDITIONS, condition))?;
        Some((known, condition != "al"))
    };
    let plain = |known| (known, false);
    operation(name).map(plain).or_else(conditional).or_else(|| setting_flags(name).map(plain))
}

fn run(reader: &mut Reader, statement: &Statement) -> Option<()> {
    use Operation::*;
    let Some((operation, is_conditional)) = decode(&statement.mnemonic) else {
        return reader.repetition(&statement.mnemonic);
    };
    if is_conditional || matches!(operation, JumpOnZero) {
        reader.may_be_skipped();
    }
    let has_model = matches!(reader.template.processor, Some(Processor::CortexM { .. }));
    match (operation, &statement.operands()[..]) {
        (Nothing, _) => {}
        (Forget(count), operands) => {
            let mut results = operands.get(..count)?.iter().filter(|one| !one.eq_ignore_ascii_case("apsr_nzcv"));
            results.try_for_each(|result| reader.forget(result))?;
        }
        (MoveFloat, operands) => {
            operands.iter().take(operands.len().saturating_sub(1).min(2)).try_for_each(|one| reader.forget(one))?
        }
        (Transfer(transfer), operands) => move_data(reader, transfer, operands)?,
        (Pop, [list]) => {
            let names = split(list.strip_prefix('{')?.strip_suffix('}')?);
            reader.forget_registers();
            if names.iter().any(|name| name.to_ascii_lowercase().ends_with("pc") || name.ends_with("15")) {
                reader.leave(true);
            }
        }
        (Jump, ["."]) => reader.skip(0, true),
        (Jump, [target]) | (JumpOnZero, [_, target]) => reader.jump(target)?,
        (JumpThrough, [target]) => {
            let register = reader.register(target)?;
            let target = reader.get(register);
            match register == LINK_REGISTER && !reader.terms.is_traceable(target) {
                true => reader.leave(true),
                false => reader.jump_through(target),
            }
        }
        (Call, [target]) if reader.register(target).is_some() => {
            let target = reader.value(target);
            reader.call_through(target);
        }
        (Call, [target]) => reader.call(target)?,
        (ReadSpecial, [result, name]) => {
            let value = match &*name.to_ascii_lowercase() {
                _ if !has_model => reader.unknown(),
                "primask" => reader.ask_processor("__tp_read_primask"),
                "faultmask" => reader.ask_processor("__tp_read_faultmask"),
                "basepri" | "basepri_max" => reader.ask_processor("__tp_read_basepri"),
                "control" => reader.ask_processor("__tp_read_control"),
                "ipsr" => reader.ask_processor("__tp_read_ipsr"),
                "msp" | "psp" | "msp_ns" | "psp_ns" | "sp_ns" => reader.terms.add(Kind::Outside, 32),
                _ => reader.unknown(),
            };
            reader.assign(result, value)?;
        }
        (WriteSpecial, [name, value]) if has_model && !name.contains('$') => {
            let function = match &*name.to_ascii_lowercase() {
                "primask" => "__tp_write_primask",
                "faultmask" => "__tp_write_faultmask",
                "basepri" => "__tp_write_basepri",
                "basepri_max" => "__tp_write_basepri_max",
                "control" => "__tp_write_control",
                _ => return Some(()),
            };
            let value = reader.value(value);
            reader.tell_processor(function, Some(value));
        }
        (Mask(value), [flags]) if has_model => {
            let value = reader.terms.number(value, 32);
            for flag in flags.to_ascii_lowercase().chars() {
                let function = [('i', "__tp_write_primask"), ('f', "__tp_write_faultmask")];
                reader.tell_processor(function.iter().find(|(own, _)| *own == flag)?.1, Some(value));
            }
        }
        (SupervisorCall, _) if has_model => {
            reader.tell_processor("__tp_supervisor_call", None);
            reader.trap();
        }
        (Breakpoint, _) => reader.trap(),
        (_, [result, sources @ ..]) => {
            let value = compute(reader, operation, result, sources)?;
            reader.assign(result, value)?;
        }
        _ => return None,
    }
    Some(())
}

/// A register or an immediate, and perhaps its shift.
fn shifted(reader: &mut Reader, operand: &[&str]) -> Option<Term> {
    let value = reader.value(operand.first()?);
    let [_, shift] = operand else { return (operand.len() == 1).then_some(value) };
    let (name, count) = shift.split_at_checked(3)?;
    let Some(Operation::Binary(op)) = operation(&name.to_ascii_lowercase()) else { return Some(reader.unknown()) };
    let count = reader.value(count.trim());
    Some(reader.terms.binary(op, value, count))
}

fn compute(reader: &mut Reader, operation: Operation, result: &str, sources: &[&str]) -> Option<Term> {
    use Operation::*;
    let is_shift =
        |text: &&str| text.get(..3).is_some_and(|name| is_among("lsl lsr asr ror rrx", &name.to_lowercase()));
    Some(match (operation, sources) {
        (Move, _) => shifted(reader, sources)?,
        (Invert | Negate, _) => {
            let value = shifted(reader, sources)?;
            reader.terms.with_number(if matches!(operation, Invert) { BinaryOp::Xor } else { BinaryOp::Mul }, value, -1)
        }
        (Binary(_) | BinaryNot(_) | ReverseSubtract, [first, rest @ ..]) => {
            // With one source, the result is the other.
            let (left, right) = if rest.first().is_none_or(is_shift) { (result, sources) } else { (*first, rest) };
            let (left, right) = (reader.value(left), shifted(reader, right)?);
            match operation {
                Binary(op) => reader.terms.binary(op, left, right),
                BinaryNot(op) => {
                    let right = reader.terms.with_number(BinaryOp::Xor, right, -1);
                    reader.terms.binary(op, left, right)
                }
                _ => reader.terms.binary(BinaryOp::Sub, right, left),
            }
        }
        (Bits(op), [source]) => {
            let value = reader.value(source);
            reader.terms.add(Kind::Bits(op, value), 32)
        }
        (Extend { bits, is_signed }, _) => {
            let value = shifted(reader, sources)?;
            let low = reader.terms.resize(value, bits);
            if is_signed { reader.terms.sign_extend(low, 32) } else { reader.terms.resize(low, 32) }
        }
        (ExtractField, [source, lowest, width]) => {
            let (value, lowest) = (reader.value(source), reader.value(lowest));
            let width = reader.constant(width).filter(|width| (0..=32).contains(width)).unwrap_or(32);
            let value = reader.terms.binary(BinaryOp::LogicalShr, value, lowest);
            reader.terms.with_number(BinaryOp::And, value, (1 << width) - 1)
        }
        (Saturate { is_signed }, [width, source @ ..]) => {
            let value = shifted(reader, source)?;
            let width = reader.constant(width).map(|width| width - i128::from(is_signed));
            let Some(width @ 0..32) = width else { return Some(reader.unknown()) };
            reader.terms.add(Kind::Clamp(value, if is_signed { -1 << width } else { 0 }, (1 << width) - 1), 32)
        }
        _ => return None,
    })
}

fn move_data(reader: &mut Reader, transfer: Transfer, operands: &[&str]) -> Option<()> {
    let Transfer { is_store, bits, is_signed, is_exclusive, ordering } = transfer;
    let (status, operands) = operands.split_at_checked((is_store && is_exclusive).into())?;
    let is_place = |text: &&str| text.starts_with('[') || reader.memory_operand(text).is_some();
    let Some(position) = operands.iter().position(is_place) else {
        // A literal lies in the code, where nothing of the program is.
        let ([result, literal], false) = (operands, is_store) else { return None };
        let value = literal.strip_prefix('=').map(|value| reader.immediate(value));
        return match value {
            Some(value) => reader.assign(result, value),
            None if literal.contains('$') => None,
            None => reader.forget(result),
        };
    };
    let (names, place) = operands.split_at(position);
    let mut registers: Vec<Register> =
        names.iter().map(|name| reader.destination_register(name)).collect::<Option<_>>()?;
    let count = bits.div_ceil(32) as usize;
    if let ([first], 2) = (&registers[..], count) {
        registers.push(first.plus(1));
    }
    if registers.len() != count || count > 1 && reader.template.is_big_endian {
        return None;
    }
    let parts: Vec<Term> = registers.iter().map(|register| reader.get(*register)).collect();
    let address = address(reader, place)?;
    let alignment = if ordering.is_some() { (bits / 8).into() } else { 1 };
    let access = Access { alignment, atomic: ordering, ..Access::VOLATILE };
    if is_store {
        let value = reader.terms.join(&parts);
        let value = reader.terms.resize(value, bits);
        let [status] = status else {
            reader.store(address, value, access);
            return Some(());
        };
        let failed = reader.try_store(address, value, access);
        return reader.assign(status, failed);
    }
    let value = reader.load(address, bits, access);
    let value = if is_signed { reader.terms.sign_extend(value, 32) } else { value };
    for (index, register) in (0..).zip(registers) {
        let part = reader.terms.part(value, index, 32);
        reader.set(register, part);
    }
    Some(())
}

/// It also updates the base register, where the operand says so.
fn address(reader: &mut Reader, place: &[&str]) -> Option<Term> {
    let (first, step) = place.split_first()?;
    if let Some(address) = reader.memory_operand(first) {
        return step.is_empty().then_some(address);
    }
    let inner = split(first.trim_end_matches(['!', ' ']).strip_prefix('[')?.strip_suffix(']')?);
    let inner: Vec<&str> = inner.iter().map(String::as_str).collect();
    let (base, offset) = inner.split_first()?;
    let (register, offset) = (reader.register(base)?, if step.is_empty() { offset } else { step });
    let base = reader.get(register);
    if offset.is_empty() {
        return Some(base);
    }
    let offset = shifted(reader, offset)?;
    let moved = reader.terms.binary(BinaryOp::Add, base, offset);
    if first.ends_with('!') || !step.is_empty() {
        reader.set(register, moved);
    }
    Some(if step.is_empty() { moved } else { base })
}
