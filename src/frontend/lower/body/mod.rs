//! One function's body. A block is lowered when an edge first leads to it, so its dominators come before it.

mod arithmetic;
mod assembly;
mod calls;
mod control;
mod defined;
mod idioms;
mod intrinsics;
mod locals;
mod masks;
mod members;
mod memory;
mod neon;
mod numeric;
mod packed;
mod positions;
mod promises;
mod records;
mod scopes;
mod selects;
mod steps;
mod tables;
mod traps;
mod vectors;

use std::collections::VecDeque;

use cranelift_entity::EntitySet;
use rustc_hash::{FxHashMap, FxHashSet};

use super::Lowering;
use super::tidy::Draft;
use crate::frontend::llvm::{self, Opcode, Value, VariableRecord};
use crate::ir::{
    Block, BlockId, Body, CastOp, Check, Constant, Fault, FunctionId, Instruction, Loc, Op, Operand, Position, SiteId,
    Terminator, Type, ValueId, ValueInfo,
};

struct Builder<'l, 'm> {
    lowering: &'l mut Lowering<'m>,
    id: FunctionId,
    function: Value<'m>,
    draft: Draft,
    current: BlockId,
    loc: Loc,
    /// The instruction in progress only serves a sanitizer's check.
    is_instrumentation: bool,
    /// How many blocks have been lowered in line since the last one that stands alone.
    copied_blocks: usize,
    values: FxHashMap<Value<'m>, Operand>,
    /// The result and the overflow flag of each `*.with.overflow`.
    pairs: FxHashMap<Value<'m>, [Operand; 2]>,
    /// The lanes that each vector was built from.
    lanes: FxHashMap<Operand, Vec<Operand>>,
    blocks: FxHashMap<llvm::Block<'m>, BlockId>,
    waiting: VecDeque<llvm::Block<'m>>,
    /// What each phi takes from each predecessor.
    incoming: FxHashMap<(Value<'m>, llvm::Block<'m>), Value<'m>>,
    records: FxHashMap<Value<'m>, VariableRecord<'m>>,
    /// The variable that each promoted alloca became.
    promoted: FxHashMap<Value<'m>, usize>,
    /// The alloca through which the function returns from several places.
    result_slot: Option<Value<'m>>,
    allocas: FxHashMap<Value<'m>, SiteId>,
    /// The unmarked lifetimes that start or end before each instruction.
    crossings: FxHashMap<Value<'m>, Vec<scopes::Crossing<'m>>>,
    /// Left shifts that a sanitizer's check shows to be signed.
    signed_shifts: FxHashSet<Value<'m>>,
    /// Selects that share the branch of an earlier one.
    lowered_ahead: FxHashSet<Value<'m>>,
    /// By the call through which each was inlined, if any.
    positions: FxHashMap<(Position, Option<Loc>), Loc>,
}

pub fn lower<'m>(lowering: &mut Lowering<'m>, id: FunctionId, function: Value<'m>) -> Draft {
    let loc = lowering.program.functions[id].loc;
    let mut body = Body::default();
    let mut builder = Builder {
        lowering,
        id,
        function,
        current: body.blocks.push(empty_block(loc)),
        draft: Draft {
            body,
            is_optimized: super::is_optimized(function),
            variables: Vec::new(),
            assigned: FxHashMap::default(),
            incoming: Vec::new(),
            optional: EntitySet::new(),
        },
        loc,
        is_instrumentation: false,
        copied_blocks: 0,
        values: FxHashMap::default(),
        pairs: FxHashMap::default(),
        lanes: FxHashMap::default(),
        blocks: FxHashMap::default(),
        waiting: VecDeque::new(),
        incoming: FxHashMap::default(),
        records: FxHashMap::default(),
        promoted: FxHashMap::default(),
        result_slot: None,
        allocas: FxHashMap::default(),
        crossings: FxHashMap::default(),
        signed_shifts: FxHashSet::default(),
        lowered_ahead: FxHashSet::default(),
        positions: FxHashMap::default(),
    };
    builder.read_records();
    builder.find_variables();
    builder.find_scope_crossings();
    builder.receive_parameters();
    builder.review_function();
    function.blocks().take(1).for_each(|entry| builder.lower_block(entry));
    while let Some(block) = builder.waiting.pop_front() {
        builder.current = builder.blocks[&block];
        builder.loc = builder.draft.body.blocks[builder.current].terminator_loc;
        builder.lower_block(block);
    }
    builder.draft
}

fn empty_block(loc: Loc) -> Block {
    Block { parameters: Vec::new(), instructions: Vec::new(), terminator: Terminator::Halt, terminator_loc: loc }
}

impl<'m> Builder<'_, 'm> {
    fn lower_block(&mut self, mut block: llvm::Block<'m>) {
        self.copied_blocks = 0;
        loop {
            let terminator = block.terminator();
            for instruction in block.instructions().take_while(|instruction| *instruction != terminator) {
                if self.lowered_ahead.remove(&instruction) {
                    continue;
                }
                self.move_to(instruction);
                self.cross_scopes(instruction);
                self.review_instruction(instruction);
                if let Some(result) = self.lower_value(instruction) {
                    self.define(instruction, result);
                }
            }
            self.move_to(terminator);
            self.cross_scopes(terminator);
            let Some(next) = self.lower_terminator(terminator) else { return };
            block = next;
        }
    }

    /// An instruction or a constant expression. `None` if it has no result.
    fn lower_value(&mut self, value: Value<'m>) -> Option<Operand> {
        use Opcode::*;
        match value.opcode()? {
            LLVMPHI => None,
            LLVMCall => self.lower_call(value),
            LLVMAlloca => self.lower_alloca(value),
            LLVMLoad | LLVMStore | LLVMAtomicRMW | LLVMAtomicCmpXchg | LLVMFence | LLVMVAArg => {
                self.lower_access(value)
            }
            LLVMExtractValue | LLVMInsertValue | LLVMExtractElement | LLVMInsertElement | LLVMShuffleVector => {
                Some(self.lower_member(value))
            }
            LLVMLandingPad | LLVMCatchPad | LLVMCleanupPad => Some(self.unsupported("exception handling", value)),
            LLVMBitCast => Some(self.lower_bit_cast(value)),
            _ => Some(self.lane_by_lane(value, value.operands().collect(), Self::compute)),
        }
    }

    fn define(&mut self, value: Value<'m>, result: Operand) {
        self.values.insert(value, result);
        if let Operand::Value(id) = result
            && let Some(record) = self.records.get(&value).filter(|record| !record.is_address)
            && self.draft.body.values[id].variable.is_none()
        {
            self.draft.body.values[id].variable = Some(self.lowering.variable(record.variable));
        }
    }

    fn operand(&mut self, value: Value<'m>) -> Operand {
        if let Some(known) = self.values.get(&value) {
            return *known;
        }
        if value.kind() == llvm::ValueKind::LLVMGlobalIFuncValueKind {
            return self.unsupported("an `ifunc` with variable arguments", value);
        }
        let constant = (!value.is_instruction()).then(|| self.lowering.constant(value)).flatten();
        match constant.map(Operand::Constant) {
            Some(constant) => constant,
            // Only a part of a sanitizer's check that was left out is an instruction with no value.
            None if value.is_instruction() || value.opcode().is_none() => self.any(self.type_of(value)),
            None => self.lower_value(value).unwrap_or_else(|| self.any(self.type_of(value))),
        }
    }

    fn type_of(&self, value: Value) -> Type {
        self.lowering.ty(value.ty())
    }

    fn new_value(&mut self, ty: Type) -> ValueId {
        self.draft.body.values.push(ValueInfo { ty, variable: None })
    }

    fn new_block(&mut self) -> BlockId {
        self.draft.body.blocks.push(empty_block(self.loc))
    }

    fn emit(&mut self, op: Op, ty: Type) -> Operand {
        let result = self.new_value(ty);
        let is_copy = matches!(
            op,
            Op::Extract { .. }
                | Op::Insert { .. }
                | Op::Freeze(_)
                | Op::Overflows { .. }
                | Op::Cast { op: CastOp::Resize | CastOp::SignExtend | CastOp::Reinterpret, .. }
        );
        if is_copy || self.is_instrumentation || self.draft.is_optimized && super::sink::is_speculative(&op) {
            self.draft.optional.insert(result);
        }
        self.draft.body.blocks[self.current].instructions.push(Instruction { result: Some(result), op, loc: self.loc });
        Operand::Value(result)
    }

    fn effect(&mut self, op: Op) {
        self.draft.body.blocks[self.current].instructions.push(Instruction { result: None, op, loc: self.loc });
    }

    fn end_block(&mut self, terminator: Terminator) {
        let block = &mut self.draft.body.blocks[self.current];
        (block.terminator, block.terminator_loc) = (terminator, self.loc);
    }

    fn require(&mut self, condition: Operand, fault: Fault) {
        self.effect(Op::Check(Check::Holds { condition, fault }));
    }

    fn fail(&mut self, fault: Fault) {
        let never = self.integer(Type::Int(1), 0);
        self.require(never, fault);
    }

    fn unsupported(&mut self, construct: &str, value: Value) -> Operand {
        self.is_instrumentation = false;
        self.emit(Op::Unsupported(construct.into()), self.type_of(value))
    }

    fn constant(&mut self, constant: Constant) -> Operand {
        Operand::Constant(self.lowering.intern(constant))
    }

    fn any(&mut self, ty: Type) -> Operand {
        self.constant(Constant::Any(ty))
    }

    fn bits_of(&self, ty: Type) -> u32 {
        if let Type::Int(bits) = ty { bits } else { self.lowering.pointer_bits() }
    }

    /// Of an integer or pointer type.
    fn integer(&mut self, ty: Type, value: i128) -> Operand {
        let bits = self.bits_of(ty);
        self.constant(Constant::Int { bits, value: (value as u128) << (128 - bits) >> (128 - bits) })
    }

    fn known_integer(&self, operand: Operand) -> Option<u128> {
        let Operand::Constant(constant) = operand else { return None };
        let Constant::Int { value, .. } = self.lowering.program.constants[constant] else { return None };
        Some(value)
    }
}
