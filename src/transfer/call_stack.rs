//! The calls in progress.

use std::hash::BuildHasher;

use cranelift_entity::SecondaryMap;
use rustc_hash::FxBuildHasher;

use crate::ir::{FunctionId, Loc};
use crate::summary::CallPath;

#[derive(Clone)]
pub struct Activation {
    pub function: FunctionId,
    /// The call, and the caller's unrolled iteration.
    site: (Loc, u64),
    /// A hash of all sites down to this one.
    context: u64,
    path: CallPath,
    is_users: bool,
    /// It stands for the recursive calls under it, too.
    is_summarized: bool,
}

#[derive(Default)]
pub struct CallStack {
    pub activations: Vec<Activation>,
    /// A hash of the unrolled iterations in progress in the innermost call; 0 for none.
    pub iteration: u64,
    /// A recursion is being summarized.
    pub is_summarizing: bool,
    occurrences: SecondaryMap<FunctionId, u32>,
}

/// A copy of the stack.
#[derive(Clone)]
pub struct Calls {
    activations: Vec<Activation>,
    iteration: u64,
    is_summarizing: bool,
}

impl CallStack {
    pub fn copy(&self) -> Calls {
        Calls { activations: self.activations.clone(), iteration: self.iteration, is_summarizing: self.is_summarizing }
    }

    /// Yields the calls that were in progress.
    pub fn replace(&mut self, Calls { activations, iteration, is_summarizing }: Calls) -> Calls {
        self.activations.iter().for_each(|old| self.occurrences[old.function] -= 1);
        activations.iter().for_each(|new| self.occurrences[new.function] += 1);
        Calls {
            activations: std::mem::replace(&mut self.activations, activations),
            iteration: std::mem::replace(&mut self.iteration, iteration),
            is_summarizing: std::mem::replace(&mut self.is_summarizing, is_summarizing),
        }
    }

    pub fn push(&mut self, function: FunctionId, call: Loc, is_users: bool) {
        let site = (call, std::mem::take(&mut self.iteration));
        let context = FxBuildHasher.hash_one((self.activations.last().map(|outer| outer.context), site));
        let path = if is_users && !self.activations.is_empty() { self.path().through(call) } else { self.path() };
        self.occurrences[function] += 1;
        self.activations.push(Activation { function, site, context, path, is_users, is_summarized: false });
    }

    pub fn pop(&mut self) {
        let activation = self.activations.pop().expect("each pop follows a push");
        self.occurrences[activation.function] -= 1;
        self.iteration = activation.site.1;
    }

    /// Yields the innermost call's place.
    pub fn mark_as_summarized(&mut self) -> usize {
        let place = self.activations.len() - 1;
        self.activations[place].is_summarized = true;
        place
    }

    pub fn occurrences(&self, function: FunctionId) -> u32 {
        self.occurrences[function]
    }

    /// The innermost function has been called before, and that call has not returned.
    pub fn is_recursive(&self) -> bool {
        self.activations
            .last()
            .is_some_and(|innermost| self.occurrences(innermost.function) > 1 || innermost.is_summarized)
    }

    /// How many of the innermost calls are of a model's functions.
    pub fn depth_in_model(&self) -> u32 {
        self.activations.iter().rev().take_while(|activation| !activation.is_users).count() as u32
    }

    pub fn path(&self) -> CallPath {
        self.activations.last().map(|innermost| innermost.path.clone()).unwrap_or_default()
    }

    /// A hash of this point's iteration, and of as many enclosing calls; of all, with `u32::MAX`.
    pub fn context(&self, calls: u32) -> u64 {
        let start =
            if calls == u32::MAX { self.activations.last().map_or(0, |innermost| innermost.context) } else { 0 };
        let sites = self.activations.iter().rev().take(if calls == u32::MAX { 0 } else { calls as usize });
        sites.fold(FxBuildHasher.hash_one((start, self.iteration)), |hash, activation| {
            FxBuildHasher.hash_one((hash, activation.site))
        })
    }
}
