//! Vectors and aggregates, which are bytes in a register. An operation on vectors is done lane by lane.

use super::Builder;
use crate::frontend::llvm::{Opcode, Ty, Value};
use crate::ir::{CastOp, Constant, Op, Operand, Predicate, Type};

/// `None` for an operation that is not known.
pub type Scalar<'l, 'm> = fn(&mut Builder<'l, 'm>, Value<'m>, &[Operand], Type) -> Option<Operand>;

/// In memory such lanes are packed into bits, and in our registers each takes whole bytes.
pub fn has_packed_lanes(ty: Ty) -> bool {
    ty.vector().and_then(|(lane, _)| lane.integer_bits()).is_some_and(|bits| bits % 8 != 0)
}

impl<'l, 'm> Builder<'l, 'm> {
    pub(super) fn lane_by_lane(&mut self, value: Value<'m>, inputs: Vec<Value<'m>>, scalar: Scalar<'l, 'm>) -> Operand {
        let result = match value.ty().vector() {
            None => {
                let operands: Vec<_> = inputs.iter().map(|input| self.operand_of(value, *input)).collect();
                scalar(self, value, &operands, self.type_of(value))
            }
            Some((lane_type, _)) => self.build_vector(value.ty(), |this, lane| {
                let operands: Vec<_> = inputs.iter().map(|input| this.lane(*input, lane)).collect();
                scalar(this, value, &operands, this.lowering.ty(lane_type))
            }),
        };
        result.unwrap_or_else(|| self.unsupported("arithmetic on more than 128 bits, or on a scalable vector,", value))
    }

    pub(super) fn build_vector(
        &mut self,
        ty: Ty<'m>,
        mut lane: impl FnMut(&mut Self, u64) -> Option<Operand>,
    ) -> Option<Operand> {
        let whole = self.lowering.ty(ty);
        let lanes: Vec<Operand> = (0..ty.vector()?.1).map(|index| lane(self, index)).collect::<Option<_>>()?;
        let mut aggregate = self.constant(Constant::Undefined(whole));
        for (index, &value) in (0..).zip(&lanes) {
            aggregate = self.emit(Op::Insert { aggregate, offset: self.lowering.member(ty, index).1, value }, whole);
        }
        self.lanes.insert(aggregate, lanes);
        Some(aggregate)
    }

    /// A scalar stands for every lane.
    pub(super) fn lane(&mut self, vector: Value<'m>, index: u64) -> Operand {
        if vector.ty().vector().is_none() {
            return self.operand(vector);
        }
        let is_constant = !self.values.contains_key(&vector) && vector.opcode().is_none();
        if let Some(element) = is_constant.then(|| vector.aggregate_element(index)).flatten() {
            return self.operand(element);
        }
        let (aggregate, (ty, offset)) = (self.operand(vector), self.lowering.member(vector.ty(), index));
        let known = self.lanes.get(&aggregate).map(|lanes| lanes[index as usize]);
        known.unwrap_or_else(|| self.emit(Op::Extract { aggregate, offset }, self.lowering.ty(ty)))
    }

    pub(super) fn lower_member(&mut self, value: Value<'m>) -> Operand {
        let (whole, ty) = (value.operand(0), self.type_of(value));
        if whole.ty().is_aggregate() {
            if let (Some(pair), &[index @ ..2], 1) =
                (self.pairs.get(&whole), value.member_indices(), value.operand_count())
            {
                return pair[index as usize];
            }
            let (_, offset) = value.member_indices().iter().fold((whole.ty(), 0), |(ty, start), index| {
                let (member, offset) = self.lowering.member(ty, (*index).into());
                (member, start + offset)
            });
            let (aggregate, inserted) = (self.operand(whole), value.operands().nth(1).map(|part| self.operand(part)));
            let op =
                inserted.map_or(Op::Extract { aggregate, offset }, |value| Op::Insert { aggregate, offset, value });
            return self.emit(op, ty);
        }
        self.rearrange_lanes(value, whole).unwrap_or_else(|| self.unsupported("a scalable vector", value))
    }

    fn rearrange_lanes(&mut self, value: Value<'m>, vector: Value<'m>) -> Option<Operand> {
        let (lane_type, lanes) = vector.ty().vector()?;
        let ty = self.lowering.ty(lane_type);
        let poison = self.constant(Constant::Undefined(ty));
        let either = |this: &mut Self, index: Value<'m>, lane: u64, if_chosen: Operand, otherwise: Operand| {
            let (given, own) = (this.operand(index), this.integer(this.type_of(index), lane.into()));
            if this.known_integer(given).is_some() {
                return if given == own { if_chosen } else { otherwise };
            }
            let is_chosen = this.compare(Predicate::Equal, given, own);
            this.select(is_chosen, if_chosen, otherwise, ty)
        };
        match value.opcode()? {
            Opcode::LLVMExtractElement => Some((0..lanes).fold(poison, |otherwise, lane| {
                let element = self.lane(vector, lane);
                either(self, value.operand(1), lane, element, otherwise)
            })),
            Opcode::LLVMInsertElement => self.build_vector(value.ty(), |this, lane| {
                let (old, new) = (this.lane(vector, lane), this.operand(value.operand(1)));
                Some(either(this, value.operand(2), lane, new, old))
            }),
            _ if !value.is_instruction() => None,
            _ => self.build_vector(value.ty(), |this, lane| {
                let source = |source: u64| this.lane(value.operand(u32::from(source >= lanes)), source % lanes);
                Some(value.shuffled_lane(lane).map_or(poison, source))
            }),
        }
    }

    pub(super) fn lower_bit_cast(&mut self, cast: Value<'m>) -> Operand {
        let (source, ty) = (cast.operand(0), self.type_of(cast));
        let operand = self.operand(source);
        if source.ty() == cast.ty() {
            operand
        } else if has_packed_lanes(source.ty()) || has_packed_lanes(cast.ty()) {
            self.pack_conditions(cast).unwrap_or_else(|| self.emit(Op::Any(vec![operand]), ty))
        } else {
            self.emit(Op::Cast { op: CastOp::Reinterpret, operand }, ty)
        }
    }
}
