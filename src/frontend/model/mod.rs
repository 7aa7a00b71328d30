//! Model tables: what library functions do, in terms of the engine's primitives.

use crate::ir::Program;

/// Gives a model to each function that a table knows. `models` are the values of `--model`.
pub fn attach(_program: &mut Program, _models: &[String]) -> anyhow::Result<()> {
    Ok(())
}
