//! Vectors of conditions: as the bits of an integer, and as the lanes in which an access takes place.

use super::Builder;
use crate::frontend::llvm::Value;
use crate::ir::{Access, BinaryOp, Op, Operand, Predicate, Type};

impl<'m> Builder<'_, 'm> {
    /// `None` unless the cast makes an integer of a vector of `i1`.
    pub(super) fn pack_conditions(&mut self, cast: Value<'m>) -> Option<Operand> {
        let (source, ty) = (cast.operand(0), self.type_of(cast));
        let is_packing = matches!(ty, Type::Int(_));
        let (_, lanes) = source.ty().vector().filter(|(lane, _)| is_packing && lane.integer_bits() == Some(1))?;
        let zero = self.integer(ty, 0);
        Some((0..lanes).fold(zero, |all, lane| {
            let position = if self.lowering.program.target.big_endian { lanes - 1 - lane } else { lane };
            let (is_set, bit) = (self.lane(source, lane), self.integer(ty, 1 << position));
            let bit = self.select(is_set, bit, zero, ty);
            self.wrapping(BinaryOp::Add, all, bit, ty)
        }))
    }

    /// The lanes whose index, counted from the first argument, is below the second.
    pub(super) fn active_lanes(&mut self, call: Value<'m>) -> Option<Operand> {
        let (first, count, ty) =
            (self.operand(call.operand(0)), self.operand(call.operand(1)), self.type_of(call.operand(0)));
        self.build_vector(call.ty(), |this, lane| {
            let lane = this.integer(ty, lane.into());
            let (any_left, left) =
                (this.compare(Predicate::UnsignedLess, first, count), this.wrapping(BinaryOp::Sub, count, first, ty));
            let is_left = this.compare(Predicate::UnsignedLess, lane, left);
            Some(this.wrapping(BinaryOp::And, any_left, is_left, Type::Int(1)))
        })
    }

    /// A masked load, store, gather or scatter. `None` for any other form.
    pub(super) fn masked_access(&mut self, call: Value<'m>) -> Option<Operand> {
        let is_load = call.calls("masked.load") || call.calls("masked.gather");
        let (addresses, mask, values) = match call.arguments().collect::<Vec<_>>()[..] {
            [addresses, mask, otherwise] if is_load => (addresses, mask, otherwise),
            [values, addresses, mask] if call.calls("masked.store") || call.calls("masked.scatter") => {
                (addresses, mask, values)
            }
            _ => return None,
        };
        let is_unpacked = !super::vectors::has_packed_lanes(values.ty());
        let ty = self.lowering.ty(values.ty().vector().filter(|_| is_unpacked)?.0);
        self.build_vector(values.ty(), |this, lane| {
            let (is_active, value, base) = (this.lane(mask, lane), this.lane(values, lane), this.lane(addresses, lane));
            let offset = addresses.ty().vector().map_or(this.lowering.member(values.ty(), lane).1 as i64, |_| 0);
            Some(this.choose(is_active, ty, |this, is_active| {
                if !is_active {
                    return value;
                }
                let address = this.displaced(base, offset);
                if is_load {
                    return this.emit(Op::Load { address, access: Access::PLAIN }, ty);
                }
                this.effect(Op::Store { address, value, access: Access::PLAIN });
                value
            }))
        })
    }
}
