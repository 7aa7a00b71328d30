//! What helps to find an invariant sooner. No result is unsound for anything that is, or is not, in here.

use rustc_hash::FxHashMap;

use crate::domain::relation::Range;
use crate::domain::{Hints, ObjectId};
use crate::state::Store;

#[derive(Default)]
pub struct Guide {
    pub hints: Hints,
    /// For a float cell, the range of the signal that it was last compared with.
    pub followed: FxHashMap<(ObjectId, u64), Range>,
    /// The memory at the head of each loop whose invariant is being sought.
    pub heads: Vec<Store>,
}
