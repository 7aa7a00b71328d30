//! Random firmware for Cortex-M and AVR, with and without FreeRTOS, explored over every schedule on one core.
//!
//! `generate` drives a `writer`, which makes each statement both as C for the analyzer and as `code`. `explore` runs
//! the code by the rules of the `processor` and of the `kernel`.

mod code;
mod explore;
mod generate;
mod kernel;
mod processor;
mod tests;
mod writer;

use crate::behaviour::Error;
use crate::case::Case;
use crate::dice;

const MOST_STATES: usize = 100_000;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Family {
    CortexM,
    Avr,
    FreeRtos,
}

pub fn case(family: Family, seed: u64) -> Case {
    let (source, code) = dice::nearly_right(seed, |dice| generate::program(family, dice));
    let mut behaviour = explore::every_schedule(&code, MOST_STATES);
    // The values of a volatile word must interfere also where its races are not reported.
    if seed.is_multiple_of(3) {
        behaviour.errors.retain(|&(_, error)| error != Error::WordRace);
        return Case::new(&source, &behaviour, &[]);
    }
    Case::new(&source, &behaviour, &["--enable=volatile-race"])
}
