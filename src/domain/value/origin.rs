//! Where a value came from, to explain a finding. Each number is a source position.

use super::Value;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Origin {
    #[default]
    Own,
    /// It grew in a widening, and has not been used since.
    Widened,
    /// It was widened at the head of this loop.
    Loop(u32),
    /// It was widened in memory, and read here.
    WidenedAt(u32),
    /// From an argument of the entry function.
    Argument,
    /// The result of this call of a function without source.
    Returned(u32),
    /// This call of a function without source wrote it to memory.
    Filled(u32),
    /// Read here from a device, or from a variable that is only declared.
    Outside(u32),
    /// Another thread wrote it, and this one has not read it yet.
    Foreign,
    /// Another thread wrote it, and this one read it here.
    ReadAt(u32),
}

impl Origin {
    /// The one that explains more, or else this one.
    pub fn or(self, other: Self) -> Self {
        if other.weight() > self.weight() { other } else { self }
    }

    fn weight(self) -> u8 {
        match self {
            Self::Own => 0,
            Self::Widened => 1,
            Self::Loop(_) | Self::WidenedAt(_) => 2,
            Self::Argument | Self::Returned(_) | Self::Filled(_) | Self::Outside(_) => 3,
            Self::Foreign | Self::ReadAt(_) => 4,
        }
    }
}

impl Value {
    /// For the widening of `old` by `new`, which is to blame only where it gave more than a join.
    pub(super) fn noting_widening(mut self, old: &Self, new: &Self) -> Self {
        if self.provenance.origin == Origin::Own && self != *old && !self.leq(&old.join(new)) {
            self.provenance.origin = Origin::Widened;
        }
        self
    }

    /// An origin that explains as much stays. A pointer that is certainly to known objects needs none.
    pub fn coming_from(mut self, origin: Origin) -> Self {
        if !self.number.is_empty() {
            self.provenance.origin = self.provenance.origin.or(origin);
        }
        self
    }
}
