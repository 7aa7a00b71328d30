//! Model tables: their steps, and the primitives that they are written in.

pub mod bytes;
pub mod contract;
pub mod directives;
pub mod exit;
pub mod format;
pub mod options;
pub mod primitive;
pub mod scan;
pub mod text;
pub mod unknown;
pub mod varargs;
