//! Model tables: their steps, and the primitives that they are written in.

mod arguments;
mod bytes;
mod contract;
mod directives;
mod format;
mod numbers;
mod options;
mod primitive;
mod scan;
mod strings;
