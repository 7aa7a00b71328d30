//! Constants, and the constant part of addresses.

use super::Lowering;
use super::types::float_type;
use crate::frontend::llvm::{Block, Opcode, Ty, Value, ValueKind};
use crate::ir::{Constant, ConstantId, Type};

/// What a `getelementptr` adds to its base.
pub struct Displacement {
    pub offset: i64,
    /// The operands that are not constant, by position, each with its scale.
    pub indices: Vec<(u32, i64)>,
}

impl<'m> Lowering<'m> {
    pub(super) fn intern(&mut self, constant: Constant) -> ConstantId {
        *self
            .shared
            .interned
            .entry(constant)
            .or_insert_with_key(|constant| self.program.constants.push(constant.clone()))
    }

    /// `None` for an expression that must be computed.
    pub(super) fn constant(&mut self, value: Value<'m>) -> Option<ConstantId> {
        if let Some(known) = self.constants.get(&value) {
            return *known;
        }
        let id = self.evaluate(value).map(|constant| self.intern(constant));
        self.constants.insert(value, id);
        id
    }

    pub(super) fn constant_or_any(&mut self, value: Value<'m>) -> ConstantId {
        self.constant(value).unwrap_or_else(|| self.intern(Constant::Any(self.ty(value.ty()))))
    }

    pub(super) fn label(&mut self, block: Block<'m>) -> u128 {
        *self.labels.entry(block).or_insert_with(|| {
            self.shared.label_count += 1;
            0xff + self.shared.label_count
        })
    }

    fn evaluate(&mut self, value: Value<'m>) -> Option<Constant> {
        use ValueKind::*;
        let ty = self.ty(value.ty());
        Some(match (value.kind(), ty) {
            (LLVMUndefValueValueKind | LLVMPoisonValueKind, _) => Constant::Undefined(ty),
            (
                LLVMFunctionValueKind
                | LLVMGlobalVariableValueKind
                | LLVMGlobalAliasValueKind
                | LLVMGlobalIFuncValueKind,
                _,
            ) => {
                let (site, offset) = *self.addresses.get(&value)?;
                Constant::Address { site, offset }
            }
            (LLVMBlockAddressValueKind, _) => {
                Constant::Int { bits: self.pointer_bits(), value: self.label(value.addressed_block()) }
            }
            (LLVMConstantExprValueKind, _) => self.evaluate_expression(value, ty)?,
            (_, Type::Bytes(bytes)) if value.is_zero_constant() => Constant::Aggregate { bytes, members: Vec::new() },
            (_, Type::Bytes(bytes)) => self.evaluate_aggregate(value, bytes)?,
            (LLVMConstantPointerNullValueKind, _) => Constant::Int { bits: self.pointer_bits(), value: 0 },
            (LLVMConstantIntValueKind, Type::Int(bits)) => Constant::Int { bits, value: value.integer()? },
            (LLVMConstantFPValueKind, Type::Float(ty)) if value.is_zero_constant() => {
                Constant::Float { ty, pattern: 0 }
            }
            (LLVMConstantFPValueKind, Type::Float(ty)) => {
                Constant::Float { ty, pattern: value.float_pattern(float_type(value.ty())?.1)? }
            }
            _ => return None,
        })
    }

    fn evaluate_aggregate(&mut self, value: Value<'m>, bytes: u64) -> Option<Constant> {
        let ty = value.ty();
        if let Some((element, _)) = ty.array().filter(|_| value.kind() == ValueKind::LLVMConstantDataArrayValueKind)
            && let Some(bits) = element.integer_bits().filter(|bits| u64::from(*bits) == 8 * self.layout.size(element))
        {
            let mut bytes = value.raw_data().to_vec();
            if self.program.target.big_endian != cfg!(target_endian = "big") {
                bytes.chunks_mut(bits as usize / 8).for_each(<[u8]>::reverse);
            }
            return Some(Constant::Data { element_bytes: bits / 8, bytes });
        }
        let count = ty.array().or(ty.vector()).map(|(_, count)| count).or(ty.field_count().map(u64::from))?;
        let mut members = Vec::new();
        for index in 0..count {
            let member = value.aggregate_element(index)?;
            if !member.is_zero_constant() && self.layout.stored_size(member.ty()) > 0 {
                members.push((self.member(ty, index).1, self.constant_or_any(member)));
            }
        }
        Some(Constant::Aggregate { bytes, members })
    }

    fn evaluate_expression(&mut self, value: Value<'m>, ty: Type) -> Option<Constant> {
        let bits = match ty {
            Type::Int(bits) => bits,
            Type::Pointer => self.pointer_bits(),
            _ => return None,
        };
        let integer = |value: u128| Constant::Int { bits, value: value << (128 - bits) >> (128 - bits) };
        let moved = |base: Constant, delta: i128| match base {
            Constant::Address { site, offset } => {
                Some(Constant::Address { site, offset: offset.wrapping_add(delta as i64) })
            }
            Constant::Int { value, .. } => Some(integer(value.wrapping_add(delta as u128))),
            _ => None,
        };
        let first = self.evaluate(value.operand(0))?;
        match value.opcode()? {
            Opcode::LLVMGetElementPtr => {
                let displacement = self.displacement(value).filter(|displacement| displacement.indices.is_empty())?;
                moved(first, displacement.offset.into())
            }
            Opcode::LLVMAdd => moved(first, value.operand(1).signed_integer()?),
            Opcode::LLVMSub => match (first, self.evaluate(value.operand(1))?) {
                (Constant::Address { site, offset }, Constant::Address { site: other, offset: start })
                    if site == other =>
                {
                    Some(integer(offset.wrapping_sub(start) as u128))
                }
                (first, Constant::Int { value, .. }) => moved(first, (value as i128).wrapping_neg()),
                _ => None,
            },
            Opcode::LLVMPtrToInt
            | Opcode::LLVMPtrToAddr
            | Opcode::LLVMIntToPtr
            | Opcode::LLVMTrunc
            | Opcode::LLVMBitCast
            | Opcode::LLVMAddrSpaceCast => match first {
                Constant::Int { value, .. } => Some(integer(value)),
                Constant::Address { .. } if bits == self.pointer_bits() => Some(first),
                _ => None,
            },
            _ => None,
        }
    }

    /// `None` where a type has no fixed size.
    pub(super) fn displacement(&self, address: Value<'m>) -> Option<Displacement> {
        let mut displacement = Displacement { offset: 0, indices: Vec::new() };
        let mut current: Option<Ty> = None;
        for (position, index) in (0..).zip(address.operands()).skip(1) {
            let next = match current {
                Some(structure) if structure.field_count().is_some() => {
                    let field = index.integer().or_else(|| index.aggregate_element(0)?.integer())?;
                    let (member, offset) = self.member(structure, field as u64);
                    displacement.offset = displacement.offset.wrapping_add(offset as i64);
                    current = Some(member);
                    continue;
                }
                Some(sequence) => sequence.array().or(sequence.vector())?.0,
                None => address.indexed_type(),
            };
            let scale = next.is_sized().then(|| self.layout.size(next) as i64)?;
            // A product that wraps is left to the analysis, which reports it.
            let exact = index.signed_integer().and_then(|index| {
                let offset = index.checked_mul(scale.into())?.checked_add(displacement.offset.into())?;
                (offset.unsigned_abs() >> (self.pointer_bits() - 1) == 0 || !address.is_instruction())
                    .then_some(offset as i64)
            });
            match exact {
                Some(offset) => displacement.offset = offset,
                None => displacement.indices.push((position, scale)),
            }
            current = Some(next);
        }
        Some(displacement)
    }
}
