//! The levels of precision, of a run or of one function.

/// How much time the analysis spends to avoid false alarms. Every level is sound.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Precision {
    /// The last resort, which has no budget.
    Coarse,
    Fast,
    #[default]
    Default,
    High,
}

impl Precision {
    pub fn name(self) -> &'static str {
        match self {
            Self::High => "high",
            Self::Default => "default",
            Self::Fast => "fast",
            Self::Coarse => "coarse",
        }
    }

    pub fn lower(self) -> Self {
        match self {
            Self::High => Self::Default,
            Self::Default => Self::Fast,
            Self::Fast | Self::Coarse => Self::Coarse,
        }
    }
}
