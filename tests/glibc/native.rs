//! Really makes the calls, each in a process of its own. `harness.c` is the other half.

use std::fmt::Write;
use std::fs::File;
use std::process::Command;

use anyhow::{Context, Result, bail, ensure};

use crate::call::Call;
use crate::table::{Mode, folder};

/// What is done to one object before the call.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Damage {
    /// It lacks its last element or member.
    Short,
    /// It lacks its second half.
    Halved,
    Freed,
    Null,
    /// Each byte happens to have this value.
    Uninitialized(u8),
}

/// A call by its index, and perhaps damage to an object by its index.
pub type Request = (usize, Option<(usize, Damage)>);

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Value {
    /// One that this C expression has too.
    Exactly(String),
    NotANumber,
    /// An address in none of the call's objects.
    Elsewhere,
    /// That of a structure, or of `void`.
    None,
}

#[derive(Clone, Debug, Default)]
pub struct Contents {
    pub before: Vec<u8>,
    pub after: Vec<u8>,
    /// The offset and value of each word that holds an address afterwards.
    pub pointers: Vec<(usize, Value)>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum End {
    Returned,
    /// By a signal that an error raises.
    Crashed,
    Exited,
    Hung,
}

#[derive(Clone, Debug)]
pub struct Outcome {
    pub end: End,
    pub result: Value,
    pub errno: i32,
    pub objects: Vec<Contents>,
    pub values: Vec<Value>,
}

pub fn run(calls: &[Call], requests: &[Request]) -> Result<Vec<Outcome>> {
    let scratch = tempfile::tempdir()?;
    std::fs::write(scratch.path().join("calls.c"), program(calls))?;
    std::fs::write(scratch.path().join("requests"), requests.iter().map(request_line).collect::<String>())?;
    let mut clang = Command::new("clang-22");
    clang.args(["-w", "-fno-builtin", "-fPIE", "-pie", "-pthread", "-I"]).arg(folder()).arg("calls.c");
    output_of(clang.args(["-o", "calls", "-lm", "-latomic", "-Wl,-z,now"]).current_dir(&scratch))?;

    let mut harness = Command::new(scratch.path().join("calls"));
    harness.env_clear().env("TZ", "UTC0").env("PRESENT", "value").env("TMPDIR", scratch.path());
    let output = output_of(harness.current_dir(&scratch).stdin(File::open(scratch.path().join("requests"))?))?;
    let records: Vec<_> = output.split_terminator("\n\n").collect();
    ensure!(records.len() == requests.len(), "the harness answered {} of {} requests", records.len(), requests.len());
    let outcomes = records.iter().zip(requests).map(|(record, &(call, _))| {
        outcome(record).with_context(|| format!("{}: {}", calls[call].description.place, calls[call].text))
    });
    outcomes.collect()
}

fn output_of(command: &mut Command) -> Result<String> {
    let name = command.get_program().display().to_string();
    let output = command.output().with_context(|| format!("cannot run {name}"))?;
    ensure!(output.status.success(), "{name} failed ({}): {}", output.status, String::from_utf8_lossy(&output.stderr));
    Ok(String::from_utf8(output.stdout)?)
}

fn program(calls: &[Call]) -> String {
    let mut text = String::from("#include \"harness.c\"\n");
    // The others are not even compiled, since some would change the machine.
    let runnable = || calls.iter().enumerate().filter(|(_, call)| call.description.mode == Mode::Run);
    for (index, call) in runnable() {
        _ = writeln!(text, "{}\nstatic void call{index}(void) {{ {}", call.definitions(index), call.set_up);
        for (number, object) in (1..).zip(&call.objects) {
            let declaration = object.declaration(number, &format!("PLACE(o{number})"));
            _ = writeln!(text, "{declaration} p{number} = damage_last();");
        }
        _ = writeln!(text, "before_call(); CALL({}); after_call(); RECORD(\"result\", r);", call.expression);
        for value in &call.values {
            _ = writeln!(text, "if (is_whole() && !IS_NULL(r)) {{ LET(v, {value}); RECORD(\"value\", v); }}");
        }
        text += "}\n";
    }
    let names: String = runnable().map(|(index, _)| format!("[{index}] = call{index},")).collect();
    text + &format!("void (*const calls[])(void) = {{{names}}};\n")
}

fn request_line(&(call, damage): &Request) -> String {
    let Some((object, damage)) = damage else { return format!("{call} -1 - 0\n") };
    let (letter, byte) = match damage {
        Damage::Short => ('s', 0),
        Damage::Halved => ('h', 0),
        Damage::Freed => ('f', 0),
        Damage::Null => ('n', 0),
        Damage::Uninitialized(byte) => ('u', byte),
    };
    format!("{call} {object} {letter} {byte}\n")
}

fn outcome(record: &str) -> Result<Outcome> {
    let mut outcome =
        Outcome { end: End::Hung, result: Value::None, errno: 0, objects: Vec::new(), values: Vec::new() };
    let mut is_set_up = false;
    for line in record.lines() {
        match line.split(' ').collect::<Vec<_>>()[..] {
            ["before", text] => outcome.objects.push(Contents { before: bytes(text)?, ..Contents::default() }),
            ["call"] => is_set_up = true,
            ["errno", number] => outcome.errno = number.parse()?,
            ["after", object, text] => outcome.objects[object.parse::<usize>()?].after = bytes(text)?,
            ["pointer", object, offset, text] => {
                outcome.objects[object.parse::<usize>()?].pointers.push((offset.parse()?, value(text)))
            }
            ["result", text] => outcome.result = value(text),
            ["value", text] => outcome.values.push(value(text)),
            ["returned"] => outcome.end = End::Returned,
            ["crashed"] => outcome.end = End::Crashed,
            ["exited"] => outcome.end = End::Exited,
            ["hung"] => return Ok(outcome),
            _ => bail!("the harness printed `{line}`"),
        }
    }
    ensure!(is_set_up, "the set-up failed");
    Ok(outcome)
}

fn bytes(digits: &str) -> Result<Vec<u8>> {
    (0..digits.len()).step_by(2).map(|at| Ok(u8::from_str_radix(&digits[at..at + 2], 16)?)).collect()
}

fn value(text: &str) -> Value {
    match text {
        "nan" => Value::NotANumber,
        "elsewhere" => Value::Elsewhere,
        "none" => Value::None,
        _ => Value::Exactly(text.to_owned()),
    }
}
