//! Random concurrent programs, explored at the grain of single loads and stores.
//!
//! `generate` makes an `ast::Program`. `print` writes it as C for the analyzer; `compile` turns it, and its `weak`
//! variants, into code for the `machine`, whose states `explore` visits, in parallel or by `priority`.
//! `happens_before` adds the races that only the order of C11 shows.

mod ast;
mod builder;
mod compile;
mod explore;
mod generate;
mod happens_before;
mod machine;
mod print;
mod priority;
mod state;
mod tests;
mod weak;

use crate::behaviour::{Behaviour, Error};
use crate::case::Case;
use crate::dice::{self, Dice};

const MOST_STATES: usize = 60_000;
const WEAK_VARIANTS: usize = 4;

pub fn parallel_case(seed: u64) -> Case {
    in_parallel(dice::nearly_right(seed, generate::parallel), seed)
}

pub fn idiom_case(seed: u64) -> Case {
    in_parallel(dice::nearly_right(seed, generate::idiomatic), seed)
}

fn in_parallel(mut program: ast::Program, seed: u64) -> Case {
    let source = print::print(&mut program);
    let mut behaviour = with_weak_variants(&program, seed, explore::in_parallel);
    behaviour.absorb(happens_before::sample(&compile::compile(&program), &Dice::new(seed)));
    Case::new(&source, &behaviour, &["--scheduler", "parallel"])
}

pub fn priority_case(seed: u64) -> Case {
    let mut program = dice::nearly_right(seed, generate::prioritized);
    let source = print::print(&mut program);
    let behaviour = with_weak_variants(&program, seed, priority::by_priority);
    Case::new(&source, &behaviour, &["--scheduler", "priority"])
}

fn with_weak_variants(
    program: &ast::Program,
    seed: u64,
    explore: impl Fn(&compile::Code, usize) -> Behaviour,
) -> Behaviour {
    let code = compile::compile(program);
    let mut behaviour = explore(&code, MOST_STATES);
    // No other program can tell a variant from itself.
    if behaviour.has(Error::DataRace) || code.has_relaxed_atomics {
        let dice = Dice::new(seed);
        for _ in 0..WEAK_VARIANTS {
            let variant = compile::compile(&weak::variant(program, &dice));
            behaviour.absorb(explore(&variant, MOST_STATES / WEAK_VARIANTS));
        }
    }
    behaviour
}
