//! From one linked LLVM module to an `ir::Program`.

use crate::ir;

pub fn lower(_module: &inkwell::module::Module, entry: &str) -> anyhow::Result<ir::Program> {
    anyhow::bail!("cannot lower `{entry}`: the lowering is not written yet")
}
