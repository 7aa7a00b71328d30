//! Source positions and C types.

use std::path::PathBuf;

use cranelift_entity::PrimaryMap;

use super::{CTypeId, FileId, FunctionId, Loc};

#[derive(Debug, Default)]
pub struct SourceMap {
    pub files: PrimaryMap<FileId, PathBuf>,
    pub positions: PrimaryMap<Loc, Position>,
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
