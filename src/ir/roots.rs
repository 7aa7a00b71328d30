//! What the program's start-up code, sections and attributes say about where its execution begins.

use super::FunctionId;

#[derive(Debug, Default)]
pub struct Roots {
    /// Handlers that do nothing, so that they need no thread.
    pub idle: Vec<FunctionId>,
}
