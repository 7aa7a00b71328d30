//! Makes programs out of the idioms of concurrent C, with mistakes where the dice call for them.
//!
//! A program has a few `resource`s, each some data and the protocol that makes its use safe, and `threads` or
//! prioritized `tasks` that use them. The generator only aims at a correct program: the explorer says what it really
//! does.

mod access;
mod calls;
mod cancellation;
mod crowds;
mod identity;
mod idioms;
mod locking;
mod primitives;
mod resource;
mod tasks;
mod threads;

use std::rc::Rc;

use super::ast::*;
use super::builder::Builder;
use crate::dice::Dice;
use access::Hazard;
use calls::Accessors;
use resource::{Kind, Resource};
pub use tasks::{prioritized, reprioritized};
use threads::Shape;

struct Generator {
    dice: Rc<Dice>,
    program: Builder,
    resources: Vec<Resource>,
    /// A mutex that guards nothing. Correct code takes it before any other.
    outer_mutex: Place,
    condition: Place,
    hazard: Hazard,
    /// The code being made may run any number of times, so it must not count or allocate without bound.
    endless: bool,
    /// How many uses a piece of work may have beyond those asked for. More cover more; fewer keep ranges sharp.
    extra_uses: usize,
    accessors: Option<Accessors>,
    /// What `main` does first and last.
    setup: Block,
    teardown: Block,
    /// The ways in which `main` may create its children, if not the usual ones.
    shapes: &'static [(usize, Shape)],
    /// Loops and recursions may be as long as an input says.
    has_crowds: bool,
    api: Api,
    /// Under priorities: all tasks, the one being made, and the protocol of each mutex.
    tasks: Vec<Task>,
    task: Task,
    protocols: Vec<(Place, Protocol)>,
    /// Where priorities change: the handles of the tasks so far.
    steered: Option<Vec<Place>>,
}

pub fn parallel(dice: Rc<Dice>) -> Program {
    with_threads(Generator::new(dice, Api::Pthreads), Generator::resource, &[1, 1, 2])
}

pub fn idiomatic(dice: Rc<Dice>) -> Program {
    with_threads(Generator::new(dice, Api::Pthreads), Generator::idiom, &[1, 1, 1, 1, 2])
}

/// With semaphores, read-write locks, barriers and the like.
pub fn with_primitives(dice: Rc<Dice>) -> Program {
    with_threads(Generator::new(dice, Api::Pthreads), Generator::primitive, &[1, 1, 1, 1, 2])
}

/// With threads that are cancelled, get signals, or come in crowds.
pub fn eventful(dice: Rc<Dice>) -> Program {
    const CROWDS: &[(usize, Shape)] = &[
        (6, Generator::crowd),
        (2, Generator::child_at_each_level),
        (2, Generator::child_of_its_own_kind),
        (2, Generator::child_that_reads_its_handle),
    ];
    let by_identity: Kind = |this| {
        let kinds: [Kind; 4] =
            [Generator::owned_by_handle, Generator::lent_thread_local, Generator::resource, Generator::primitive];
        this.dice.pick(&kinds)(this)
    };
    let (shapes, kind): (&[(usize, Shape)], Kind) = match dice.below(10) {
        0..3 => (&[(1, Generator::cancelled_child)], |this| {
            this.dice.pick(&[Generator::resource, Generator::primitive])(this)
        }),
        3..5 => (&[(1, Generator::one_child)], Generator::shared_with_signal_handler),
        _ => (CROWDS, by_identity),
    };
    with_threads(Generator { shapes, has_crowds: true, ..Generator::new(dice, Api::Pthreads) }, kind, &[1])
}

fn with_threads(mut generator: Generator, kind: Kind, counts: &[usize]) -> Program {
    for _ in 0..generator.dice.pick(counts) {
        let resource = kind(&mut generator);
        generator.resources.push(resource);
    }
    generator.program.open("main", Type::Int);
    let body = generator.main_thread();
    generator.program.close(block![generator.setup, body]);
    generator.program.finish(Api::Pthreads)
}

impl Generator {
    fn new(dice: Rc<Dice>, api: Api) -> Generator {
        let mut program = Builder::default();
        let (outer_mutex, condition) =
            (program.zeroed("outer", Type::Mutex), program.zeroed("changed", Type::Condition));
        let extra_uses = dice.pick(&[0, 1, 1, 2]);
        let hazard = dice.pick(&[Hazard::Division, Hazard::Overflow, Hazard::Index, Hazard::Assertion]);
        let mut generator = Generator {
            dice,
            program,
            resources: Vec::new(),
            outer_mutex,
            condition,
            hazard,
            endless: false,
            extra_uses,
            accessors: None,
            setup: Block::new(),
            teardown: Block::new(),
            shapes: &[],
            has_crowds: false,
            api,
            tasks: Vec::new(),
            task: Task::default(),
            protocols: Vec::new(),
            steered: None,
        };
        generator.choose_protocol(&generator.outer_mutex.clone());
        generator
    }

    /// A value to store. They are spread out, so that each store has a chance to be a probe's extreme.
    fn value(&self) -> i32 {
        if self.dice.percent(35) { self.dice.int(0..=2) } else { self.dice.int(-9..=12) }
    }

    fn values(&self, count: usize) -> Vec<Expr> {
        (0..count).map(|_| self.value().into()).collect()
    }

    /// Defines a function without result and calls it. `body` gets the parameters, and may use no other locals.
    fn call(&mut self, arguments: Vec<(Type, Expr)>, body: impl FnOnce(&mut Self, &[Place]) -> Block) -> Statement {
        self.program.open("helper", Type::Void);
        let parameters: Vec<_> = arguments.iter().map(|&(ty, _)| self.program.parameter(ty)).collect();
        let body = body(self, &parameters);
        let arguments = arguments.into_iter().map(|(_, argument)| argument).collect();
        call(&self.program.close(body), arguments)
    }

    fn twice(&mut self, body: impl Into<Block>) -> Block {
        count_to(&self.program.register(Type::Int), 2, body)
    }

    /// At least this many uses of the program's resources.
    fn work(&mut self, uses: usize) -> Block {
        let extra = if uses == 0 { 0 } else { self.dice.below(self.extra_uses + 1) };
        (0..uses + extra).flat_map(|_| self.one_use()).collect()
    }

    fn one_use(&mut self) -> Block {
        let operation = self.dice.pick(&self.resources).operation;
        match self.dice.below(23) {
            0 | 1 => self.call(Vec::new(), |this, _| operation(this)).into(),
            2 => when(MAYBE, operation(self)).into(),
            3 => {
                let body = operation(self);
                self.twice(body)
            }
            4 => {
                let was_endless = std::mem::replace(&mut self.endless, true);
                let body = operation(self);
                self.endless = was_endless;
                Action::While(MAYBE, body).into()
            }
            5 => self.recursion(|_, deeper| deeper, &*operation),
            6 | 7 => self.called_again(&*operation),
            _ => operation(self),
        }
    }
}
