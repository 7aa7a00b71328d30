//! Random concurrent programs, explored at the grain of single loads and stores.
//!
//! `generate` makes an `ast::Program`. `print` writes it as C for the analyzer; `compile` turns it, and its `weak`
//! variants, into code for the `machine`, whose states `explore` visits, in parallel or by `priority`.
//! `happens_before` adds the races that only the order of C11 shows. `optimized` keeps what an optimizer must.

mod ast;
mod builder;
mod code;
mod compile;
mod deadlock;
mod explore;
mod generate;
mod happens_before;
mod machine;
mod optimized;
mod primitives;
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

#[derive(Clone, Copy)]
pub enum Family {
    Parallel,
    Idiom,
    Primitive,
    Eventful,
    Priority,
    Reprioritized,
}

impl Family {
    const ALL: [Family; 6] =
        [Family::Parallel, Family::Idiom, Family::Primitive, Family::Eventful, Family::Priority, Family::Reprioritized];

    /// For a campaign over all of them.
    pub fn of(seed: u64) -> Family {
        Dice::new(!seed).pick(&Family::ALL)
    }

    fn program(self, seed: u64) -> ast::Program {
        let generate = match self {
            Family::Parallel => generate::parallel,
            Family::Idiom => generate::idiomatic,
            Family::Primitive => generate::with_primitives,
            Family::Eventful => generate::eventful,
            Family::Priority => generate::prioritized,
            Family::Reprioritized => generate::reprioritized,
        };
        dice::nearly_right(seed, generate)
    }

    /// The explorer, and the option that asks the same of the analyzer.
    fn scheduler(self) -> (fn(&code::Code, usize) -> Behaviour, &'static str) {
        match self {
            Family::Priority | Family::Reprioritized => (priority::by_priority, "--scheduler=priority"),
            _ => (explore::in_parallel, "--scheduler=parallel"),
        }
    }
}

pub fn case(family: Family, seed: u64) -> Case {
    let (mut program, (explore, scheduler)) = (family.program(seed), family.scheduler());
    let source = print::print(&mut program);
    let mut behaviour = with_weak_variants(&program, seed, explore);
    if program.api == ast::Api::Pthreads {
        behaviour.absorb(happens_before::sample(&compile::compile(&program), &Dice::new(seed)));
    }
    Case::new(&source, &behaviour, &[scheduler])
}

pub fn optimized_case(family: Family, seed: u64) -> Case {
    let (mut program, (explore, scheduler)) = (family.program(seed), family.scheduler());
    print::print(&mut program);
    let code = compile::compile(&program);
    optimized::case(program, &code, explore(&code, MOST_STATES), scheduler, seed)
}

fn with_weak_variants(
    program: &ast::Program,
    seed: u64,
    explore: impl Fn(&code::Code, usize) -> Behaviour,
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
