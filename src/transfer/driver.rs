//! What transfer functions leave to their driver: loops, and the bodies of calls.

use std::ops::Range;

use super::context::Context;
use crate::code::Code;
use crate::ir::Component;
use crate::ir::FunctionId;
use crate::ir::Loop;
use crate::ir::{BlockId, Call, Type};
use crate::state::Datum;
use crate::state::{Endings, Path, State};
use cranelift_entity::EntityRef;

pub struct Invocation<'a> {
    pub arguments: Vec<Datum>,
    /// `None` where a model or the analysis itself calls.
    pub call: Option<&'a Call>,
    pub result: Type,
    pub uses_result: bool,
    /// The caller tests the result at once, so different returns stay apart.
    pub splits_result: bool,
    /// The positions of a pointer and a size, for each buffer that relations show to lie in its object.
    pub fitting_buffers: Vec<[usize; 2]>,
}

impl Invocation<'_> {
    pub fn by_model(arguments: Vec<Datum>, result: Type) -> Self {
        Self { arguments, call: None, result, uses_result: true, splits_result: false, fitting_buffers: Vec::new() }
    }
}

pub struct Walk<'a> {
    pub code: &'a Code<'a>,
    /// For each block, the states that wait to enter it: first its parameters, then the values live into it.
    pub pending: Vec<Vec<Path>>,
    pub scope: Scope,
    /// The caller tests the result at once, so different returns stay apart.
    pub splits_result: bool,
}

/// The innermost loop in progress, or the whole function.
#[derive(Default)]
pub struct Scope {
    pub places: Range<u32>,
    pub exits: Vec<(BlockId, Path)>,
    pub endings: Endings,
    /// The comparisons that decide whether the loop goes on, each with how far apart its sides still are.
    pub tests: Vec<(BlockId, Option<Distance>)>,
}

/// Between the sides of a comparison.
#[derive(Clone, Copy)]
pub struct Distance {
    pub most: u128,
    /// One side is a counter with one value.
    pub is_exact: bool,
}

impl Walk<'_> {
    /// Some path waits at one of these blocks.
    pub fn has_pending(&self, components: &[Component]) -> bool {
        components.iter().any(|component| match component {
            Component::Block(block) => !self.pending[block.index()].is_empty(),
            Component::Loop(inner) => !self.pending[inner.head.index()].is_empty() || self.has_pending(&inner.body),
        })
    }

    pub fn is_inside(&self, block: BlockId) -> bool {
        self.scope.places.contains(&self.code.extents[block].0)
    }

    pub fn tells_apart(&self, block: BlockId) -> bool {
        self.code.discriminating.contains(block) || self.splits_result && self.code.is_small_return(block)
    }
}

/// The caller's registers must follow the `pending` renames of each ending. The result has done so.
pub fn in_new_frame<'a>(
    cx: &mut Context<'a>,
    mut state: State,
    run: impl FnOnce(&mut Context<'a>, State) -> Endings,
) -> Endings {
    let (here, renames, frame) = (cx.here, std::mem::take(&mut state.renames), std::mem::take(&mut state.frame));
    let (is_unsteady, counts) = (std::mem::take(&mut state.is_unsteady), std::mem::take(&mut cx.last_counts));
    let mut endings = run(cx, state);
    cx.move_to(here);
    cx.last_counts = counts;
    for Path { state, .. } in endings.paths_mut() {
        state.pending = std::mem::replace(&mut state.renames, renames.clone());
        state.frame.clone_from(&frame);
        state.is_unsteady = is_unsteady;
    }
    endings
}

/// Yields the paths that go round again, and those that end the call or the thread.
pub type Pass<'p, 'a> = dyn FnMut(&mut Context<'a>, &mut dyn Driver<'a>, Vec<Path>) -> (Vec<Path>, Endings) + 'p;

/// The engine seeks invariants and summaries. The verifier checks those that the engine has found.
pub trait Driver<'a> {
    /// Counts so many steps of work.
    fn spend(&mut self, steps: usize);

    /// Once it is true, no result is used.
    fn must_stop(&self) -> bool;

    /// Calls a function of any kind.
    fn call(
        &mut self,
        cx: &mut Context<'a>,
        state: State,
        function: FunctionId,
        invocation: &Invocation<'a>,
    ) -> Endings;

    /// The function is on the call stack already, and `call` has its arguments.
    fn call_body(&mut self, cx: &mut Context<'a>, code: &'a Code<'a>, call: Path, splits_result: bool) -> Endings;

    /// Takes the paths that wait at the loop, and delivers all that leave it after any number of iterations.
    fn run_loop(&mut self, cx: &mut Context<'a>, walk: &mut Walk<'a>, looped: &'a Loop);

    /// Yields paths that cover any number of passes from `entry`, and the endings of a pass over them.
    fn repeat(&mut self, cx: &mut Context<'a>, entry: Vec<Path>, pass: &mut Pass<'_, 'a>) -> (Vec<Path>, Endings);

    /// As `repeat`, where one pass is likely to change little.
    fn repeat_call_backs(
        &mut self,
        cx: &mut Context<'a>,
        entry: Vec<Path>,
        pass: &mut Pass<'_, 'a>,
    ) -> (Vec<Path>, Endings) {
        self.repeat(cx, entry, pass)
    }
}
