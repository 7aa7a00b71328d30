//! What the program's start-up code, sections and attributes say about where its execution begins.

use super::{FunctionId, SiteId};

/// The lines of a Cortex-M's peripherals.
pub const NVIC_LINES: std::ops::Range<u16> = 16..512;

#[derive(Debug, Default)]
pub struct Roots {
    /// The target has no operating system.
    pub is_bare_metal: bool,
    /// Runs in place of `Program::entry`, and calls it.
    pub reset: Option<FunctionId>,
    /// Handlers that do nothing, so that they need no thread.
    pub idle: Vec<FunctionId>,
    /// Each is a gap unless the analysis enters it.
    pub signs: Vec<Sign>,
    /// The configuration or the vector table says when these run, wherever else their addresses go.
    pub accounted: Vec<FunctionId>,
    /// The configuration says that unknown functions call these only before they return.
    pub call_backs: Vec<FunctionId>,
    /// The functions and variables that something other than C refers to.
    pub kept: Vec<SiteId>,
    pub regions: Vec<Region>,
    /// Where the vector table is not given, the unused functions that it may hold under names of no known convention.
    pub possible_handlers: Vec<FunctionId>,
    /// In that case, the line of each handler that is known, be it idle or declared.
    pub handled_lines: Vec<Option<u16>>,
}

/// A reason to think that the hardware, a kernel or a library calls a function.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Sign {
    pub function: FunctionId,
    pub need: Need,
    /// A clause, such as "it has the `interrupt` attribute".
    pub reason: String,
}

/// What shows that the analysis has covered such calls.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Need {
    /// A thread starts with the function.
    OwnThread,
    /// A thread reaches it that is neither the initial one nor one that gave its address away.
    OtherThread,
    Reached,
}

/// Memory that only the linker script describes.
#[derive(Debug)]
pub struct Region {
    /// It is opaque.
    pub site: SiteId,
    /// The variables that stand for unknown addresses in it, in order.
    pub symbols: Vec<SiteId>,
    /// Those that a pointer in it may name.
    pub functions: Vec<FunctionId>,
}

impl Roots {
    pub fn region_of(&self, symbol: SiteId) -> Option<&Region> {
        self.regions.iter().find(|region| region.symbols.binary_search(&symbol).is_ok())
    }
}
