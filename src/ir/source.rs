//! Source positions and C types.

use std::path::PathBuf;

use cranelift_entity::PrimaryMap;
use rustc_hash::FxHashMap;

use super::{CTypeId, FileId, FunctionId, Loc, SiteId};

#[derive(Debug, Default)]
pub struct SourceMap {
    pub files: PrimaryMap<FileId, PathBuf>,
    pub positions: PrimaryMap<Loc, Position>,
    /// The positions in code that the optimizer copied from another function.
    pub inlined: FxHashMap<Loc, Inlining>,
    /// The variables that have debug information.
    pub declarations: FxHashMap<SiteId, Declaration>,
    /// The size of each typedef that the debug information has; the least, where files disagree.
    pub typedef_bytes: FxHashMap<String, u64>,
}

impl SourceMap {
    /// The position, and then each call through which it was inlined.
    pub fn with_inlined_calls(&self, loc: Loc) -> impl Iterator<Item = Loc> {
        std::iter::successors(Some(loc), |loc| self.inlined.get(loc)?.call)
    }
}

#[derive(Clone, Debug)]
pub struct Inlining {
    /// The function that the source has the code in.
    pub function: String,
    pub call: Option<Loc>,
}

/// What a site is in the source. The optimizer may split one variable into several sites.
#[derive(Clone, Debug)]
pub struct Declaration {
    pub variable: String,
    pub file: FileId,
    pub line: u32,
    /// Where the site lies in the variable.
    pub offset: u64,
    /// The site holds a flag that stands for one of the variable's two values.
    pub is_encoded: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Position {
    pub file: FileId,
    /// From 1; 0 when unknown.
    pub line: u32,
    pub column: u32,
    pub function: Option<FunctionId>,
}

/// Typedefs and qualifiers are looked through.
#[derive(Debug)]
pub enum CType {
    Integer {
        signed: bool,
    },
    Pointer(Option<CTypeId>),
    Array {
        element: CTypeId,
        element_bytes: u64,
    },
    /// A structure or union.
    Record {
        bytes: u64,
        members: Vec<Member>,
    },
    Other,
}

#[derive(Debug)]
pub struct Member {
    /// Empty for an anonymous structure or union.
    pub name: String,
    pub bit_offset: u64,
    pub bits: u64,
    pub c_type: CTypeId,
}
