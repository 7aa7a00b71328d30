//! The instructions of AVR.

use super::reader::{Reader, Register};
use super::syntax::{Statement, reference};
use super::{InstructionSet, Kind, Step, Term};
use crate::ir::{Access, BinaryOp, Ordering};

pub static AVR: InstructionSet = InstructionSet {
    comments: &[";", "//"],
    separator: "$$",
    register,
    arguments: None,
    zero: Some(1),
    stack_pointer: None,
    program_counter: None,
    run,
};

const R0: Register = Register::Machine(0);
const Z: Register = Register::Machine(30);
const INTERRUPT_FLAG: i128 = 7;
const BRANCHES: [&str; 20] = [
    "breq", "brne", "brcs", "brcc", "brsh", "brlo", "brmi", "brpl", "brge", "brlt", "brhs", "brhc", "brts", "brtc",
    "brvs", "brvc", "brie", "brid", "brbs", "brbc",
];
/// Hints, and what only sets flags other than the interrupt flag.
const WITHOUT_EFFECT: [&str; 24] = [
    "nop", "wdr", "sleep", "break", "push", "cp", "cpc", "cpi", "tst", "bst", "sec", "clc", "sen", "cln", "sez", "clz",
    "ses", "cls", "sev", "clv", "set", "clt", "seh", "clh",
];

fn register(name: &str) -> Option<u8> {
    Some(match name {
        "__tmp_reg__" | "t" => 0,
        "__zero_reg__" => 1,
        "x" | "xl" => 26,
        "xh" => 27,
        "y" | "yl" => 28,
        "yh" => 29,
        "z" | "zl" => 30,
        "zh" => 31,
        _ => name.strip_prefix('r')?.parse().ok().filter(|number| *number < 32)?,
    })
}

fn binary_op(mnemonic: &str) -> Option<BinaryOp> {
    Some(match mnemonic {
        "add" | "adiw" | "inc" => BinaryOp::Add,
        "sub" | "subi" | "sbiw" | "dec" => BinaryOp::Sub,
        "and" | "andi" | "cbr" => BinaryOp::And,
        "or" | "ori" | "sbr" => BinaryOp::Or,
        "eor" | "com" => BinaryOp::Xor,
        "lsl" => BinaryOp::Shl,
        "lsr" => BinaryOp::LogicalShr,
        "asr" => BinaryOp::ArithmeticShr,
        "neg" => BinaryOp::Mul,
        _ => return None,
    })
}

fn run(reader: &mut Reader, statement: &Statement) -> Option<()> {
    let mnemonic = &*statement.mnemonic;
    match (mnemonic, &statement.operands()[..]) {
        _ if WITHOUT_EFFECT.contains(&mnemonic) => {}
        ("sei" | "cli", []) => write_interrupt_flag(reader, mnemonic == "sei"),
        ("bset" | "bclr", [flag]) => {
            let flag = reader.constant(flag);
            if flag.is_none() {
                reader.may_be_skipped();
            }
            if flag.is_none_or(|flag| flag == INTERRUPT_FLAG) {
                write_interrupt_flag(reader, mnemonic == "bset");
            }
        }
        ("ret", []) => reader.leave(true),
        ("reti", []) => {
            write_interrupt_flag(reader, true);
            reader.leave(true);
        }
        // The distance counts from the next instruction.
        (_, [.., "." | ".+0"]) if mnemonic == "rjmp" || BRANCHES.contains(&mnemonic) => {}
        ("rjmp" | "jmp", [target]) => reader.jump(target)?,
        (_, [.., target]) if BRANCHES.contains(&mnemonic) => {
            reader.may_be_skipped();
            reader.jump(target)?;
        }
        ("rcall" | "call", [target]) => reader.call(target)?,
        ("icall" | "eicall", []) => {
            let target = pair(reader, Z);
            reader.call_through(target);
        }
        ("ijmp" | "eijmp", []) => {
            let target = pair(reader, Z);
            reader.jump_through(target);
        }
        ("sbrc" | "sbrs" | "cpse", _) => reader.skip(2, false),
        ("sbic" | "sbis", [port, _]) => {
            let address = data_address(reader, port, reader.io_start());
            reader.load(address, 8, Access::VOLATILE);
            reader.skip(2, false);
        }
        ("sbi" | "cbi", [port, bit]) => {
            let (address, one, bit) =
                (data_address(reader, port, reader.io_start()), reader.terms.number(1, 8), reader.immediate(bit));
            let mask = reader.terms.binary(BinaryOp::Shl, one, bit);
            let (op, value) = match mnemonic {
                "sbi" => (BinaryOp::Or, mask),
                _ => (BinaryOp::And, reader.terms.with_number(BinaryOp::Xor, mask, -1)),
            };
            let access = Access { atomic: Some(Ordering::Relaxed), ..Access::VOLATILE };
            reader
                .terms
                .is_traceable(address)
                .then(|| reader.steps.push(Step::Update { op, address, value, access }))?;
        }
        ("in" | "lds" | "ld" | "ldd", [result, place]) => {
            let address = address(reader, mnemonic, place)?;
            let value = reader.load(address, 8, Access::VOLATILE);
            reader.assign(result, value)?;
        }
        ("out" | "sts" | "st" | "std", [place, source]) => {
            let value = reader.value(source);
            let address = address(reader, mnemonic, place)?;
            reader.store(address, value, Access::VOLATILE);
        }
        ("lpm" | "elpm", []) => load_from_flash(reader, R0, "Z")?,
        ("lpm" | "elpm", [result, place]) => load_from_flash(reader, reader.register(result)?, place)?,
        ("movw", [result, source]) => {
            let (result, value) = (reader.register(result)?, pair(reader, reader.register(source)?));
            set_pair(reader, result, value);
        }
        ("adiw" | "sbiw", [result, amount]) => {
            let result = reader.register(result)?;
            let (value, amount) = (pair(reader, result), reader.immediate(amount));
            let value = reader.terms.binary(binary_op(mnemonic)?, value, amount);
            set_pair(reader, result, value);
        }
        ("mul" | "muls" | "mulsu" | "fmul" | "fmuls" | "fmulsu", _) => {
            reader.forget("r0")?;
            reader.forget("r1")?;
        }
        (".rept" | ".endr", _) => reader.repetition(mnemonic)?,
        (_, [result, sources @ ..]) => {
            let value = compute(reader, mnemonic, result, sources)?;
            reader.assign(result, value)?;
        }
        _ => return None,
    }
    Some(())
}

fn compute(reader: &mut Reader, mnemonic: &str, result: &str, sources: &[&str]) -> Option<Term> {
    let old = reader.value(result);
    let source = match (mnemonic, sources) {
        ("adc" | "sbc" | "sbci" | "rol" | "ror" | "swap" | "bld" | "pop", _) => return Some(reader.unknown()),
        ("mov", [source]) => return Some(reader.value(source)),
        ("ldi", [source]) => return Some(reader.immediate(source)),
        ("clr" | "ser", []) => return Some(reader.terms.number(-i128::from(mnemonic == "ser"), 8)),
        ("eor" | "sub", [source]) if reader.register(source) == reader.register(result) => {
            return Some(reader.terms.number(0, 8));
        }
        ("inc" | "dec" | "lsl" | "lsr" | "asr", []) => reader.terms.number(1, 8),
        ("com" | "neg", []) => reader.terms.number(-1, 8),
        ("add" | "sub" | "and" | "or" | "eor", [source]) => reader.value(source),
        ("subi" | "andi" | "ori" | "sbr", [source]) => reader.immediate(source),
        ("cbr", [source]) => {
            let mask = reader.immediate(source);
            reader.terms.with_number(BinaryOp::Xor, mask, -1)
        }
        _ => return None,
    };
    Some(reader.terms.binary(binary_op(mnemonic)?, old, source))
}

fn write_interrupt_flag(reader: &mut Reader, is_set: bool) {
    let value = reader.terms.number(is_set.into(), 8);
    reader.tell_processor("__tp_write_interrupt_flag", Some(value));
}

fn pair(reader: &mut Reader, low: Register) -> Term {
    let parts = [reader.get(low), reader.get(low.plus(1))];
    reader.terms.join(&parts)
}

fn set_pair(reader: &mut Reader, low: Register, value: Term) {
    for index in 0..2 {
        let part = reader.terms.part(value, index.into(), 8);
        reader.set(low.plus(index), part);
    }
}

fn data_address(reader: &mut Reader, text: &str, start: i128) -> Term {
    let address = reader.memory_operand(text).or_else(|| reader.expression(text)).unwrap_or_else(|| reader.unknown());
    let (base, offset) = reader.terms.base_and_offset(address);
    let base = reader.terms.resize(base, 16);
    reader.terms.with_number(BinaryOp::Add, base, offset + start)
}

fn address(reader: &mut Reader, mnemonic: &str, place: &str) -> Option<Term> {
    match mnemonic {
        "in" | "out" => Some(data_address(reader, place, reader.io_start())),
        "lds" | "sts" => Some(data_address(reader, place, 0)),
        _ => reader.memory_operand(place).or_else(|| pointed_to(reader, place)),
    }
}

/// For `Z`, `Z+`, `-Z` and `Z+4`. It also steps the pointer.
fn pointed_to(reader: &mut Reader, place: &str) -> Option<Term> {
    let (name, displacement) = place.trim_start_matches('-').split_once('+').unzip();
    let name = name.unwrap_or(place.trim_start_matches('-')).trim();
    let register = match reference(name) {
        Some((index, Some('a'), "")) => reader.home(index)?,
        _ => reader.register(name)?,
    };
    let pointer = pair(reader, register);
    match displacement.map(str::trim) {
        Some("") => {
            let next = reader.terms.with_number(BinaryOp::Add, pointer, 1);
            set_pair(reader, register, next);
            Some(pointer)
        }
        Some(displacement) => {
            let displacement = reader.immediate(displacement);
            Some(reader.terms.binary(BinaryOp::Add, pointer, displacement))
        }
        None if place.starts_with('-') => {
            let previous = reader.terms.with_number(BinaryOp::Sub, pointer, 1);
            set_pair(reader, register, previous);
            Some(previous)
        }
        None => Some(pointer),
    }
}

/// Reads of consecutive bytes become one load, so that a stored address keeps its object.
fn load_from_flash(reader: &mut Reader, result: Register, place: &str) -> Option<()> {
    let address = pointed_to(reader, place)?;
    let (base, offset) = reader.terms.base_and_offset(address);
    let last = reader.steps.len().saturating_sub(1);
    let whole = match reader.steps.last_mut() {
        // A fixed address, null included, is that of code or of a fuse.
        _ if reader.terms.known(address).is_some() => None,
        Some(Step::Load { address: start, bits: bits @ ..64, access: Access::FLASH })
            if reader.terms.are_same(reader.terms.base_and_offset(*start).0, base)
                && reader.terms.base_and_offset(*start).1 + i128::from(*bits / 8) == offset =>
        {
            *bits += 8;
            reader.terms.widen(last, *bits)
        }
        _ => Some(reader.load(address, 8, Access::FLASH)),
    };
    let value = match whole {
        Some(whole) => reader.terms.add(Kind::Part(whole, reader.terms.bits(whole) / 8 - 1), 8),
        None => reader.unknown(),
    };
    reader.set(result, value);
    Some(())
}
