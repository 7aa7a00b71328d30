//! Overflows and other errors that clang folds away without a check, as in static initializers. Only its warnings tell of them.

use std::ffi::OsStr;
use std::os::unix::ffi::OsStrExt;
use std::path::Path;

use inkwell::llvm_sys::core::{LLVMGetDebugLocColumn, LLVMGetDebugLocFilename, LLVMGetDebugLocLine};
use inkwell::module::Module;
use inkwell::values::{AsValueRef, InstructionValue};

use super::compile::Overflow;
use crate::ir::{Fault, Position, Program};

/// Drops the overflows that have a run-time check, which the analysis reports if it is reached.
pub fn retain_unchecked(overflows: &mut Vec<Overflow>, module: &Module) {
    let check_mark = module.get_context().get_kind_id("nosanitize");
    let blocks = module.get_functions().flat_map(|function| function.get_basic_blocks());
    for check in blocks.filter_map(|block| block.get_terminator()) {
        if check.get_metadata(check_mark).is_some() {
            overflows.retain(|overflow| !stands_at(check, overflow));
        }
    }
}

fn stands_at(instruction: InstructionValue, overflow: &Overflow) -> bool {
    let value = instruction.as_value_ref();
    // SAFETY: the instruction is live, and its file name has the length that LLVM gives.
    unsafe {
        let (line, column) = (LLVMGetDebugLocLine(value), LLVMGetDebugLocColumn(value));
        // The check of a conversion stands at the start of its operand, and the warning at the operator.
        let is_start = overflow.fault == Fault::Conversion && column < overflow.column;
        if line != overflow.line || column != overflow.column && !is_start {
            return false;
        }
        let mut length = 0;
        let name = LLVMGetDebugLocFilename(value, &mut length);
        !name.is_null() && {
            let name = OsStr::from_bytes(std::slice::from_raw_parts(name.cast(), length as usize));
            Path::new(name).file_name() == overflow.file.file_name()
        }
    }
}

pub fn record(overflows: Vec<Overflow>, program: &mut Program) {
    let sources = &mut program.sources;
    for Overflow { file, line, column, fault } in overflows {
        let known = sources.files.iter().find_map(|(id, path)| (*path == file).then_some(id));
        let file = known.unwrap_or_else(|| sources.files.push(file));
        let position = Position { file, line, column, function: None };
        // A header warns once for each file that includes it.
        if !program.initializer_overflows.iter().any(|&(loc, own)| sources.positions[loc] == position && own == fault) {
            program.initializer_overflows.push((sources.positions.push(position), fault));
        }
    }
}
