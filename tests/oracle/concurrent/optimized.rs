//! What can be required of the analysis of a program's optimized IR.
//!
//! An optimizer may drop an access that races and an operation that fails, and it may merge lines. It keeps the calls
//! of functions that it cannot see, and with them the probes, assertions and locks. Where the data is `volatile` it
//! keeps every access too. So a program that may race is made volatile, and an error may be reported on any line.

use super::ast::{Cancellation, Program};
use super::code::{Code, Op};
use super::print::print;
use crate::behaviour::{ANY_LINE, Behaviour, Error};
use crate::case::Case;

const LEVELS: [&str; 4] = ["--optimized=-O2", "--optimized=-Os", "--optimized=-O3", "--optimized=-O1"];

fn is_of_call(error: Error) -> bool {
    matches!(error, Error::Assertion | Error::Deadlock | Error::LockLifetime | Error::LockMisuse)
}

/// `behaviour` is that of the program as it is written, with no weak variants.
pub fn case(mut program: Program, code: &Code, mut behaviour: Behaviour, scheduler: &'static str, choice: u64) -> Case {
    let errors = || behaviour.errors.iter().map(|&(_, error)| error);
    // Such a cancellation would show stores that the optimizer takes for dead.
    let stops_anywhere = code.instructions.iter().any(|it| it.op == Op::SetCancellation(Cancellation::Asynchronous));
    program.is_volatile = stops_anywhere || !(behaviour.exhaustive && errors().all(is_of_call));
    // A racing access on the way to another error may go with that.
    let keeps_races = errors().all(|error| is_of_call(error) || error == Error::DataRace);
    let kept = errors().filter(|&error| is_of_call(error) || keeps_races).map(|error| (ANY_LINE, error)).collect();
    behaviour.errors = kept;

    let mut source = print(&mut program);
    // It would take an allocation that it removes to succeed, and `memcpy` ignores `volatile`.
    source.clang_arguments = match program.is_volatile {
        true => vec!["-fno-builtin"],
        false => vec!["-fno-builtin-malloc", "-fno-builtin-calloc", "-fno-builtin-free"],
    };
    // Each value has an assertion of its own, which must keep its line.
    source.write("__attribute__((nomerge)) void __assert_fail(const char *, const char *, unsigned, const char *);");
    Case::new(&source, &behaviour, &[scheduler, LEVELS[choice as usize % LEVELS.len()]])
}
