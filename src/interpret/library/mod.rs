//! Model tables: their steps, and the primitives that they are written in.

mod bytes;
mod contract;
mod format;
mod numbers;
mod primitive;
mod strings;
