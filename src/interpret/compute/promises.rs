//! Checks of what the source promises the compiler about a value.

use cranelift_entity::EntityRef;

use crate::domain::{Int, Lattice, Origin, Value};
use crate::finding::{AssumptionKind, Rule};
use crate::interpret::checks::{IS, range_phrase};
use crate::interpret::code::Code;
use crate::interpret::state::State;
use crate::interpret::storage::Intent;
use crate::interpret::{Complaint, Interpreter};
use crate::ir::{Definition, Loc, Operand, Terminator};

impl Interpreter<'_> {
    pub(super) fn check_points(
        &mut self,
        code: &Code,
        state: &mut State,
        (operand, bytes): (Operand, Operand),
        may_be_null: bool,
    ) -> Option<()> {
        let pointer = self.scalar(operand);
        let valid = pointer.with_int(pointer.number_bits().without(0));
        if !may_be_null && !self.is_from_library(&pointer) {
            self.check(Rule::NullDereference, !valid.is_empty(), pointer.number_bits().may_be_zero(), |this| {
                Complaint::new(&this.operand_name(Some(operand), "the pointer"), IS, "null")
                    .label("it is declared never to be null".into())
                    .blame(&pointer)
            });
            self.refine(code, state, operand, valid.clone())?;
        }
        let extent = self.extent_of(&self.scalar(bytes));
        if !valid.is_never_set() {
            let intent = Intent { address: Some(operand), volatile: true, ..Intent::READ.silent() };
            self.resolve(state, &valid, extent, intent);
        }
        Some(())
    }

    /// Every execution goes on, as after a misaligned access.
    pub(super) fn check_aligned(&mut self, operand: Operand, alignment: Operand) -> Option<()> {
        let (pointer, (least, most)) = (self.scalar(operand), self.scalar(alignment).as_int().unsigned_bounds()?);
        let is_multiple = |int: &Int| !int.and(&Int::constant(int.bits(), most.saturating_sub(1))).may_be_nonzero();
        let mut addresses = pointer.targets.addresses().filter(|(object, _)| !self.is_opaque(*object));
        let is_aligned = is_multiple(&pointer.number_bits())
            && addresses
                .all(|(object, offsets)| u128::from(self.alignment_of(*object)) >= most && is_multiple(offsets));
        let is_certain = pointer.only_address().is_some_and(|(object, offsets)| {
            least == most && offsets.count() == 1 && u128::from(self.alignment_of(*object)) >= most
        });
        self.check(Rule::MisalignedAccess, is_aligned || !is_certain, !is_aligned, |this| {
            Complaint::new(&this.operand_name(Some(operand), "the pointer"), IS, "misaligned")
                .label(format!("it is promised to have {most}-byte alignment"))
                .blame(&pointer)
        });
        Some(())
    }

    /// Every execution goes on with the bits that it has read.
    pub(super) fn check_represents(&mut self, operand: Operand, (first, end): (u128, u128)) {
        let value = self.scalar(operand);
        let (bits, number) = (value.bits(), Value { unset: 0, ..value.clone() }.as_int());
        let last = Int::constant(bits, end.wrapping_sub(first).wrapping_sub(1)).as_unsigned().unwrap_or(u128::MAX);
        let valid = Int::unsigned_range(bits, 0, last).add(&Int::constant(bits, first));
        self.summary.hints.note(&value, &valid.into());
        if number.leq(&valid) || !self.recording {
            return;
        }
        if self.comes_from_outside(value.provenance.origin) {
            let subject = "a `_Bool` that a device or code without source writes is 0 or 1";
            return self.assume(AssumptionKind::HiddenCheck, subject);
        }
        self.check(Rule::InvalidConversion, !number.meet(&valid).is_empty(), true, |this| {
            let ty = if (first, end) == (0, 2) { "`_Bool`" } else { "type" };
            Complaint::new(
                &this.operand_name(Some(operand), "this value"),
                ("may hold", "holds"),
                &format!("bytes that are no value of its {ty}"),
            )
            .label(format!("it {}", range_phrase(&number.describe(false)).replace("in [", "lies in [")))
            .blame(&value)
        });
    }

    fn comes_from_outside(&self, origin: Origin) -> bool {
        let (Origin::Filled(call) | Origin::Returned(call)) = origin else {
            return matches!(origin, Origin::Outside(_) | Origin::Argument);
        };
        let loc = Loc::new(call as usize);
        let caller = self.program.sources.positions[loc].function.and_then(|function| self.prepared.code(function));
        let calls =
            caller.iter().flat_map(|code| code.body.blocks.values()).filter(|block| block.terminator_loc == loc);
        let mut callees = calls.filter_map(|block| match &block.terminator {
            Terminator::Call(call) => self.program.callee_of(call),
            _ => None,
        });
        callees.any(|callee| matches!(self.program.functions[callee].definition, Definition::Unknown))
    }

    /// What `__builtin_object_size` may yield: the bytes to the end of the object or member, or its sign for "unknown".
    pub(super) fn object_size(&mut self, state: &State, pointer: Operand, unknown: Operand) -> Value {
        let (pointer, mut sizes) = (self.scalar(pointer), self.scalar(unknown).as_int());
        for (object, offsets) in
            pointer.targets.addresses().filter(|(object, _)| !self.is_opaque(*object)).copied().collect::<Vec<_>>()
        {
            let Some((block, (low, high))) = self.block(state, object).zip(offsets.signed_bounds()) else { continue };
            let member = pointer.targets.member(object).map(|member| i128::from(member.room(&offsets).ahead));
            let least = i128::from(block.min_bytes) - high;
            let left =
                |least: i128, most: i128| Int::range(sizes.bits(), if low < 0 { 0 } else { least.max(0) }, most.max(0));
            let whole = left(least, i128::from(block.max_bytes) - low);
            sizes = member.map_or(whole, |ahead| whole.join(&left(ahead, ahead + (high - low)))).join(&sizes);
        }
        sizes.into()
    }
}
