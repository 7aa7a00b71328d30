//! What a finding of a race has beyond the others.

use std::sync::Arc;

use super::Place;

/// What can go wrong. A finding has the first that applies to any of its accesses.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum RaceKind {
    EndOfLife,
    LostUpdate,
    TornRead,
    ConflictingWrites,
    UnorderedRead,
}

impl RaceKind {
    pub fn name(self) -> &'static str {
        match self {
            Self::EndOfLife => "use during release",
            Self::LostUpdate => "lost update",
            Self::TornRead => "torn read",
            Self::ConflictingWrites => "conflicting writes",
            Self::UnorderedRead => "unsynchronized read",
        }
    }
}

#[derive(Clone, Debug)]
pub struct RaceDetail {
    /// `None` for a volatile word.
    pub kind: Option<RaceKind>,
    /// The memory, as the message names it.
    pub subject: String,
    /// The place that the fingerprint is made from, so that stored ones do not depend on which pair is shown first.
    pub anchor: Place,
    pub rivals: Rivals,
}

/// Which accesses race with which.
#[derive(Clone, Debug, Default)]
pub struct Rivals {
    pub sides: Vec<RaceSide>,
    /// Indices of `sides`. Each access of the first races with each of the second.
    pub pairs: Vec<(u32, u32)>,
}

/// Accesses of one thread to the same bytes, under the same protection.
#[derive(Clone, Debug)]
pub struct RaceSide {
    /// The variable with each member that races, in words that do not depend on lines. A heap block has no name.
    pub variables: Arc<[String]>,
    pub allocated_at: Option<Place>,
    /// Within one run, it is equal for the sides that touch just the same bytes.
    pub extent: u64,
    pub thread: String,
    /// Several instances of the thread may run at once.
    pub is_multiple: bool,
    pub places: Vec<Place>,
}

impl Rivals {
    pub fn append(&mut self, other: &mut Self) {
        let shift = self.sides.len() as u32;
        self.sides.append(&mut other.sides);
        self.pairs.extend(other.pairs.drain(..).map(|(first, second)| (first + shift, second + shift)));
    }
}
