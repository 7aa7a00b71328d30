//! What the engine claims of one thread: an invariant for each loop and a summary for each call, in the order in which
//! one pass over the thread meets them. With these, that pass needs no iteration.

use std::sync::Arc;

use crate::domain::ObjectId;
use crate::domain::relation::Variable;
use crate::ir::{FunctionId, Loc};
use crate::state::{ByEnding, CallEffect, Path};
use crate::transfer::call_stack::Calls;
use crate::transfer::limits::LimitTable;

#[derive(Clone)]
pub struct Certificate {
    pub claims: Vec<Claim>,
    /// Those that the run had. Any are sound, but the claims fit only these.
    pub limits: Arc<LimitTable>,
}

#[derive(Clone)]
pub enum Claim {
    /// The iterations that are unrolled, and an invariant for the rest if any path is left.
    Loop(Vec<Iteration>, Option<Invariant>),
    Repeat(Invariant),
    /// The callee's claims follow.
    Inline,
    Call(Arc<Summary>, Use),
    /// A call of a member of the recursion in progress.
    Recursive {
        member: usize,
        forgets_holds: bool,
        set_aside: Vec<ObjectId>,
    },
}

#[derive(Clone)]
pub struct Iteration {
    /// It goes into the names of the threads and heap blocks that the iteration makes.
    pub tag: u64,
    /// The cells that are related at its exits.
    pub counted: Vec<Variable>,
    pub claims: Vec<Claim>,
}

#[derive(Clone)]
pub struct Invariant {
    pub paths: Vec<Path>,
    /// It has one path, and a path that comes to it forgets the mutexes which that does not hold.
    pub is_collapsed: bool,
    pub claims: Vec<Claim>,
}

/// How a summary yields the endings of a call.
#[derive(Clone, Copy)]
pub enum Use {
    /// Its input is the call's whole state.
    Whole,
    /// By the frame rule.
    Framed,
    /// By the frame rule, with the summary's critical sections.
    Recursion,
}

#[derive(Clone)]
pub struct Summary {
    pub effect: Arc<CallEffect>,
    pub site: Site,
    pub body: Body,
}

/// Where the body was run, which decides the names of what it makes and the place of a model's findings.
#[derive(Clone)]
pub struct Site {
    pub callee: FunctionId,
    pub calls: Calls,
    pub function: FunctionId,
    pub loc: Loc,
    pub library: Option<FunctionId>,
    pub is_isolated: bool,
}

#[derive(Clone)]
pub enum Body {
    Plain {
        splits_result: bool,
        claims: Vec<Claim>,
    },
    /// Of a member of a recursion. Its endings are collapsed as an `Invariant` is.
    Member {
        is_collapsed: ByEnding<bool>,
        claims: Vec<Claim>,
    },
    /// The outermost call of a recursion is this member.
    Recursion {
        root: usize,
        members: Members,
    },
}

/// `None` for one that the last step did not run.
pub type Members = Vec<Option<Arc<Summary>>>;
