//! What a finding of a race has beyond the others.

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
}
