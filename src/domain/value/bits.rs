//! Values as strings of bits: pieces, concatenation, changes of width and the steps of a bit-field.

use super::{Number, Value};
use crate::domain::Int;

pub(super) fn all_ones(bits: u32) -> u64 {
    u64::MAX >> (64 - bits.min(64))
}

pub(super) fn fit_signed(int: &Int, bits: u32) -> Int {
    match int.bits() {
        same if same == bits => *int,
        fewer if fewer < bits => int.sign_extend(bits),
        _ => int.resize(bits),
    }
}

impl Value {
    /// The `bits` bits from `low` upwards.
    pub fn piece(&self, low: u32, bits: u32) -> Self {
        let whole = self.bits();
        if bits == whole {
            return self.clone();
        }
        let source = if self.may_be_address() { Int::top(whole) } else { self.number.as_bits() };
        let number = source.logical_shr(&Int::constant(whole, low.into())).resize(bits);
        let unset = if whole > 64 && self.unset != 0 { u64::MAX } else { self.unset.checked_shr(low).unwrap_or(0) };
        let unset = unset & all_ones(bits);
        Self { unset, ..self.derive(number) }
    }

    /// This value's bits above those of `low`.
    pub fn concat(&self, low: &Self) -> Self {
        let (shift, bits) = (low.bits(), self.bits() + low.bits());
        if self.is_empty() || low.is_empty() {
            return Self::empty(bits);
        }
        let unset = if bits > 64 && self.unset | low.unset != 0 {
            u64::MAX
        } else {
            self.unset.checked_shl(shift).unwrap_or(0) | low.unset
        };
        let number = if self.is_never_set() && low.is_never_set() {
            Int::empty(bits)
        } else {
            let high = self.settled_bits().resize(bits).shl(&Int::constant(bits, shift.into()));
            high.add(&low.settled_bits().resize(bits))
        };
        Self { unset, ..self.derive_with(low, number) }
    }

    /// Whether repeating this byte any number of times loses nothing.
    pub fn is_uniform_byte(&self) -> bool {
        matches!(self.number, Number::Int(int) if int.bits() == 8 && (int.count() <= 1 || int.is_top()))
            && matches!(self.unset, 0 | 0xff)
            && !self.may_be_address()
    }

    /// A uniform byte, `bytes` times.
    pub fn repeated(&self, bytes: u32) -> Self {
        let (bits, byte) = (bytes * 8, self.number.as_bits());
        let number = match byte.as_unsigned() {
            Some(byte) => Int::constant(bits, byte * (u128::MAX / 0xff)),
            None if byte.is_empty() => Int::empty(bits),
            None => Int::top(bits),
        };
        Self { unset: if self.unset == 0 { 0 } else { all_ones(bits) }, ..self.derive(number) }
    }

    /// Truncates or extends. An address survives in any width that holds a pointer.
    pub fn resized(&self, bits: u32, signed: bool, pointer_bits: u32) -> Self {
        let whole = self.bits();
        if bits == whole {
            return self.clone();
        }
        if bits < whole && bits < pointer_bits {
            return self.piece(0, bits);
        }
        let number = self.number.as_bits();
        let number = if signed { fit_signed(&number, bits) } else { number.resize(bits) };
        let top_unset = self.unset >> (whole.min(64) - 1) != 0;
        let spread = if top_unset && (signed || bits > 64) { !all_ones(whole) } else { 0 };
        let unset = if self.unset != 0 && (self.is_never_set() || bits > 64) { u64::MAX } else { self.unset | spread };
        Self { number: Number::Int(number), unset: unset & all_ones(bits), ..self.clone() }
    }

    /// Its determinate bit patterns, with zeros standing in where it has none.
    pub fn settled_bits(&self) -> Int {
        if self.is_never_set() { Int::constant(self.bits(), 0) } else { self.determinate_bits() }
    }

    /// Applies a bitwise operation that keeps determinate and indeterminate bits apart. `on_mask` maps the latter.
    pub fn with_bit_field_step(&self, other: &Self, number: Int, on_mask: impl FnOnce(Int, Int) -> Int) -> Self {
        let bits = self.bits();
        let unset = if bits > 64 {
            if self.unset | other.unset == 0 { 0 } else { u64::MAX }
        } else {
            let mask = on_mask(Int::constant(bits, self.unset.into()), Int::constant(bits, other.unset.into()));
            mask.as_unsigned().map_or(all_ones(bits), |mask| mask as u64)
        };
        Self { unset, ..self.derive_with(other, number) }
    }
}
