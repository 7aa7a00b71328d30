//! Random programs with one thread, whose behaviour comes from really running them.
//!
//! The sanitizers must see every error that the analyzer may stop at. Otherwise a run would go on to values that the
//! analyzer rightly leaves out. So these programs read nothing uninitialized but through `native/unset.h`, never step
//! more than a little outside an object, and form a pointer outside its object only on the line that uses it.

mod control;
pub mod csmith;
mod expression;
mod filters;
mod function;
mod heap;
mod members;
mod memory;
mod promises;
mod relations;
mod scalar;
mod text;

use std::rc::Rc;

use anyhow::Result;

use crate::case::Case;
use crate::dice::{self, Dice};
use crate::native;
use crate::source::Source;
use scalar::Scalar;

const RUNS: usize = 96;

pub fn case(seed: u64) -> Result<Case> {
    let source = dice::nearly_right(seed, program);
    Ok(Case::new(&source, &native::observe(&source, RUNS)?, &[]))
}

pub fn relational_case(seed: u64) -> Result<Case> {
    let source = dice::nearly_right(seed, relational_program);
    Ok(Case::new(&source, &native::observe(&source, RUNS)?, &[]))
}

pub fn promising_case(seed: u64) -> Result<Case> {
    let source = dice::nearly_right(seed, promising_program);
    Ok(Case::new(&source, &native::observe(&source, RUNS)?, &[]))
}

/// Writes formatted lines of C.
macro_rules! emit {
    ($generator:expr, $($format:tt)*) => {{
        let text = format!($($format)*);
        $generator.out.write(text)
    }};
}
use emit;

struct Generator {
    dice: Rc<Dice>,
    out: Source,
    /// What expressions may use here.
    scope: Vec<Scalar>,
    /// Each is `long (int, long)`.
    functions: Vec<String>,
    /// How many branches and loops lie around this point.
    depth: usize,
    names: usize,
}

type StatementKind = fn(&mut Generator);

fn program(dice: Rc<Dice>) -> Source {
    let mut generator = Generator::new(dice);
    generator.globals();
    for _ in 0..generator.dice.int(1..=3) {
        generator.function();
    }
    let scenes: Vec<_> = (0..4).map(|_| generator.scene()).collect();
    generator.finish(&scenes)
}

/// Each scene is safe only by a relation between its variables.
fn relational_program(dice: Rc<Dice>) -> Source {
    let mut generator = Generator::new(dice);
    generator.out.write(include_str!("../native/unset.h"));
    let kinds: [fn(&mut Generator, &str); 6] = [
        Generator::related_counters,
        Generator::buffer_with_length,
        Generator::sized_block,
        Generator::walked_string,
        Generator::filled_array,
        Generator::filter,
    ];
    generator.one_scene_each(&kinds)
}

/// Each scene has an error, if any, that only the types, attributes or builtins of the source show.
fn promising_program(dice: Rc<Dice>) -> Source {
    let mut generator = Generator::new(dice);
    generator.out.write(concat!("#include <stddef.h>\n", include_str!("../native/promises.h")));
    generator.one_scene_each(&[
        Generator::array_member,
        Generator::array_member,
        Generator::array_member,
        Generator::non_null,
        Generator::alignment,
        Generator::raw_bool,
        Generator::without_sanitizers,
        Generator::fused,
        Generator::object_size,
        Generator::indirect_function,
    ])
}

impl Generator {
    fn new(dice: Rc<Dice>) -> Generator {
        let out = Source::new(&["math.h", "stdarg.h", "stdint.h", "stdio.h", "stdlib.h", "string.h"]);
        Generator { dice, out, scope: Vec::new(), functions: Vec::new(), depth: 0, names: 0 }
    }

    /// Each kind writes a function with the head that it is given.
    fn one_scene_each(mut self, kinds: &[fn(&mut Generator, &str)]) -> Source {
        let mut scenes = Vec::new();
        for kind in kinds {
            let name = self.name("scene");
            kind(&mut self, &format!("static void {name}(void)"));
            scenes.push(name);
        }
        self.finish(&scenes)
    }

    /// Any scene can be skipped, so an error in one does not hide the others.
    fn finish(mut self, scenes: &[String]) -> Source {
        emit!(self, "int main(void) {{");
        for scene in scenes {
            emit!(self, "if (tp_any_int(0, 3)) {scene}();");
        }
        emit!(self, "return 0;\n}}");
        self.out
    }

    /// The first, or by mistake one of the others.
    fn rightly<T: Clone>(&self, right: T, wrong: &[T]) -> T {
        let wrong = self.dice.pick(wrong);
        if self.dice.slip() { wrong } else { right }
    }

    fn name(&mut self, stem: &str) -> String {
        self.names += 1;
        format!("{stem}{}", self.names)
    }

    fn scene(&mut self) -> String {
        let name = self.name("scene");
        self.braced(&format!("static void {name}(void)"), |this| {
            this.declare_input();
            this.declare_input();
            this.statements(4);
        });
        name
    }

    /// Writes `head { body }`. What the body declares ends with it.
    fn braced(&mut self, head: &str, body: impl FnOnce(&mut Self)) {
        let visible = self.scope.len();
        emit!(self, "{head} {{");
        body(self);
        emit!(self, "}}");
        self.scope.truncate(visible);
    }

    fn statements(&mut self, count: usize) {
        for _ in 0..count {
            let (nested, bulky) = (usize::from(self.depth < 2), usize::from(self.depth < 1));
            let kinds: &[(usize, StatementKind)] = &[
                (4, Self::declare_input),
                (16, Self::declare_computed),
                (12, Self::assign),
                (3, Self::claim),
                (7, Self::call),
                (10 * nested, Self::branch),
                (8 * nested, Self::repeat),
                (3 * nested, Self::switch),
                (2 * nested, Self::jump_forward),
                (6 * nested, Self::array),
                (4 * nested, Self::pointers),
                (4 * bulky, Self::scan),
                (4 * bulky, Self::structure),
                (5 * bulky, Self::bytes),
                (5 * bulky, Self::string),
                (4 * bulky, Self::block),
                (2 * bulky, Self::list),
                (2 * bulky, Self::special_reals),
            ];
            self.dice.weighted(kinds)(self);
        }
    }
}

#[test]
fn generated_programs_run_and_reach_most_of_their_probes() {
    let (mut probes, mut reached) = (0, 0);
    for seed in 1000..1003 {
        let source = dice::nearly_right(seed, program);
        probes += source.probe_count();
        reached += native::observe(&source, RUNS).unwrap().values.len();
    }
    assert!(2 * reached > probes, "{reached} of {probes} probes were reached");
}
