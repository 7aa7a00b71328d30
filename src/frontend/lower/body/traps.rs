//! The checks that `-fsanitize-trap` adds. Each is a branch to a trap, and is folded into a checked operation.

use super::Builder;
use super::idioms::{is_accessed, is_accessed_through_variable};
use crate::frontend::llvm::{Block, IntPredicate, Opcode, Value};
use crate::ir::{Check, Fault, Op, Type};

/// By the argument of `llvm.ubsantrap`, which `tests/cases/core/sanitizer_codes.c` pins.
pub fn fault_of(trap: Value) -> Fault {
    match trap.operand(0).integer() {
        Some(0 | 12 | 13 | 21) => Fault::Overflow,
        Some(3) => Fault::DivisionByZero,
        Some(5) => Fault::Conversion,
        Some(18) => Fault::Bounds,
        Some(20) => Fault::Shift,
        Some(24) => Fault::ArrayLength,
        _ => Fault::Assertion,
    }
}

/// The fault, if the terminator traps where its condition is false.
fn checked_by(terminator: Value) -> Option<Fault> {
    terminator.condition()?;
    terminator.successor(1).instructions().next().filter(|first| first.calls("ubsantrap")).map(fault_of)
}

/// The signed `*.with.overflow` whose flag the condition negates.
fn overflow_behind(condition: Value) -> Option<Value> {
    let flag = condition.is(Opcode::LLVMXor).then(|| condition.operand(0))?;
    let call = flag.is(Opcode::LLVMExtractValue).then(|| flag.operand(0))?;
    let is_signed = ["sadd", "ssub", "smul"].iter().any(|name| call.calls(name));
    (is_signed && condition.operand(1).integer() == Some(1) && flag.member_indices() == [1]).then_some(call)
}

/// Whether the `*.with.overflow` is signed C arithmetic.
pub fn is_checked_arithmetic(call: Value) -> bool {
    let branch = call.block().terminator();
    checked_by(branch) == Some(Fault::Overflow) && branch.condition().and_then(overflow_behind) == Some(call)
}

/// The tests of the count and of the result, for a signed left shift.
fn shift_tests(condition: Value) -> Option<(Value, Value)> {
    let merged = condition.is(Opcode::LLVMAnd).then(|| condition.operand(1)).filter(|base| base.is(Opcode::LLVMPHI))?;
    Some((condition.operand(0), merged.incoming().last()?.1))
}

impl<'m> Builder<'_, 'm> {
    /// Yields the block to go on with, if the branch is a part of a check.
    pub(super) fn fold_check(&mut self, branch: Value<'m>) -> Option<Block<'m>> {
        let (condition, next) = (branch.condition()?, branch.successor(0));
        let Some(fault) = checked_by(branch) else {
            // The detour that tests the result of a signed shift.
            let merge = branch.successor(1);
            let is_detour = self.is_instrumentation
                && !self.draft.is_optimized
                && checked_by(merge.terminator()) == Some(Fault::Shift)
                && merge.terminator().condition().and_then(shift_tests).is_some_and(|(count, _)| count == condition);
            return is_detour.then_some(merge);
        };
        if !self.draft.is_optimized && self.fold_defined_check(condition, branch.successor(1).instructions().next()?) {
            return Some(next);
        }
        let operation =
            next.instructions().next().filter(|first| !first.is_instrumentation() && !self.draft.is_optimized);
        let comes = |opcodes: &[Opcode]| operation.is_some_and(|first| opcodes.iter().any(|opcode| first.is(*opcode)));
        use Opcode::*;
        match fault {
            Fault::Overflow if overflow_behind(condition).is_some_and(|call| call.block() == branch.block()) => {}
            Fault::DivisionByZero if self.divides_next(condition, operation) => {}
            Fault::Conversion if comes(&[LLVMFPToSI, LLVMFPToUI]) && condition.is_instruction() => {}
            Fault::Shift if !self.draft.is_optimized => {
                self.fold_shift_check(condition, operation.filter(|_| comes(&[LLVMShl, LLVMLShr, LLVMAShr])));
            }
            Fault::Bounds if is_bounded_above(condition) => {
                let (index, length) = (self.operand(condition.operand(0)), self.operand(condition.operand(1)));
                // clang allows it wherever it does not know of an access, as in the copy of a structure.
                let is_used = |address| is_accessed(address) || is_accessed_through_variable(address);
                let allows_end = condition.int_predicate() == IntPredicate::LLVMIntULE
                    && (self.draft.is_optimized || !element_address(next).is_some_and(is_used));
                self.effect(Op::Check(Check::Index { index, length, allows_end }));
            }
            _ => self.require_truth(condition, fault),
        }
        Some(next)
    }

    /// A check on constants may be followed by another division, since its own is folded away.
    fn divides_next(&self, condition: Value, operation: Option<Value>) -> bool {
        use Opcode::*;
        operation.is_some_and(|division| {
            [LLVMSDiv, LLVMUDiv, LLVMSRem, LLVMURem].iter().any(|opcode| division.is(*opcode))
                && (condition.is_instruction() || division.operand(1).integer() == Some(0))
        })
    }

    fn require_truth(&mut self, condition: Value<'m>, fault: Fault) {
        if condition.integer() != Some(1) {
            let condition = self.operand(condition);
            self.require(condition, fault);
        }
    }

    fn fold_shift_check(&mut self, condition: Value<'m>, shift: Option<Value<'m>>) {
        let (count_test, result_test) =
            shift_tests(condition).map_or((condition, None), |(count, result)| (count, Some(result)));
        let limit = is_bounded_above(count_test).then(|| count_test.operand(1).integer()).flatten();
        match limit {
            _ if limit.is_some() && shift.is_some_and(|shift| shift.operand(1) == count_test.operand(0)) => {}
            Some(limit @ ..128) if matches!(self.type_of(count_test.operand(0)), Type::Int(_)) => {
                let count = self.operand(count_test.operand(0));
                self.effect(Op::Check(Check::ShiftCount { count, bits: limit as u32 + 1 }));
            }
            _ => self.require_truth(count_test, Fault::Shift),
        }
        match result_test {
            Some(test) if test.is_instruction() => self.signed_shifts.extend(shift),
            Some(test) if test.integer() == Some(0) => self.fail(Fault::Overflow),
            _ => {}
        }
    }
}

/// The address that a check of its index comes right before.
fn element_address(block: Block) -> Option<Value> {
    let is_conversion = |one: &Value| [Opcode::LLVMSExt, Opcode::LLVMZExt].iter().any(|opcode| one.is(*opcode));
    block.instructions().find(|one| !is_conversion(one)).filter(|first| first.is(Opcode::LLVMGetElementPtr))
}

/// Whether a check of its index leads to the `getelementptr`.
pub fn is_checked_subscript(address: Value) -> bool {
    let is_check = |jump: Value| jump.is_instruction() && checked_by(jump) == Some(Fault::Bounds);
    address.is_instruction()
        && element_address(address.block()) == Some(address)
        && address.block().users().any(is_check)
}

/// A shift by a variable that no check comes before, as in a function that opts out of the sanitizers.
pub fn lacks_check(instruction: Value) -> bool {
    let is_shift = instruction.is(Opcode::LLVMShl) && instruction.operand(1).is_instruction();
    let is_checked = || instruction.block().users().any(|jump| jump.is_instruction() && checked_by(jump).is_some());
    is_shift && instruction.ty().vector().is_none() && !instruction.is_instrumentation() && !is_checked()
}

fn is_bounded_above(condition: Value) -> bool {
    condition.is(Opcode::LLVMICmp)
        && matches!(condition.int_predicate(), IntPredicate::LLVMIntULT | IntPredicate::LLVMIntULE)
        && condition.operand(0).ty().integer_bits().is_some_and(|bits| bits <= 128)
}
