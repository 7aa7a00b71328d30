//! What a register holds, in terms of the template's inputs and of its steps' results.

use cranelift_entity::{PrimaryMap, entity_impl};

use crate::ir::{BinaryOp, BitOp};

/// Later terms are unknown, which bounds their depth.
const MOST_TERMS: usize = 2_000;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Term(u32);
entity_impl!(Term);

#[derive(Clone, PartialEq, Eq)]
pub enum Kind {
    /// Any value, which may be computed from the inputs.
    Unknown,
    /// An address outside the program's objects, such as the stack pointer.
    Outside,
    /// Zero-extended.
    Number(u128),
    /// Of an operand. The parameters of a naked function follow the operands.
    Input(usize),
    /// The address of a function or variable of the program.
    Symbol(String),
    /// Of a step.
    Result(usize),
    /// It wraps. A shift's count is a valid number.
    Binary(BinaryOp, Term, Term),
    Bits(BitOp, Term),
    /// Truncated or zero-extended.
    Resize(Term),
    SignExtend(Term),
    /// Cut into pieces of this term's width, the one with this index from the least significant.
    Part(Term, u32),
    Either(Term, Term),
    /// Read as signed, and saturated to the bounds.
    Clamp(Term, i128, i128),
}

#[derive(Default)]
pub struct Terms(PrimaryMap<Term, (Kind, u32)>);

impl Terms {
    pub fn kind(&self, term: Term) -> &Kind {
        &self.0[term].0
    }

    pub fn bits(&self, term: Term) -> u32 {
        self.0[term].1
    }

    pub fn known(&self, term: Term) -> Option<u128> {
        if let Kind::Number(number) = self.kind(term) { Some(*number) } else { None }
    }

    /// A base, and the constant that is added to it.
    pub fn base_and_offset(&self, term: Term) -> (Term, i128) {
        match *self.kind(term) {
            Kind::Binary(BinaryOp::Add, base, offset) => self.signed(offset).map_or((term, 0), |offset| (base, offset)),
            _ => (term, 0),
        }
    }

    pub(super) fn signed(&self, term: Term) -> Option<i128> {
        let unused = 128 - self.bits(term);
        Some((self.known(term)? << unused) as i128 >> unused)
    }

    pub(super) fn add(&mut self, kind: Kind, bits: u32) -> Term {
        let is_kept = self.0.len() < MOST_TERMS || matches!(kind, Kind::Number(_));
        self.0.push((if is_kept { kind } else { Kind::Unknown }, bits))
    }

    pub(super) fn number(&mut self, number: i128, bits: u32) -> Term {
        self.add(Kind::Number((number as u128) << (128 - bits) >> (128 - bits)), bits)
    }

    pub(super) fn are_same(&self, one: Term, other: Term) -> bool {
        one == other || self.0[one] == self.0[other] && !matches!(self.kind(one), Kind::Unknown | Kind::Outside)
    }

    /// The result of a load that has taken in the bytes that follow it. Its earlier parts become parts of that.
    pub(super) fn widen(&mut self, step: usize, bits: u32) -> Option<Term> {
        let old = self.0.keys().find(|term| *self.kind(*term) == Kind::Result(step))?;
        let new = self.0.push((Kind::Result(step), bits));
        for (kind, _) in self.0.values_mut() {
            if let Kind::Part(whole, _) = kind
                && *whole == old
            {
                *whole = new;
            }
        }
        self.0[old].0 = Kind::Resize(new);
        Some(new)
    }

    /// It has the width of `left`.
    pub(super) fn binary(&mut self, op: BinaryOp, left: Term, right: Term) -> Term {
        use BinaryOp::*;
        let bits = self.bits(left);
        let right = self.resize(right, bits);
        if matches!(op, Shl | LogicalShr | ArithmeticShr) && self.known(right).is_none_or(|count| count >= bits.into())
        {
            return self.add(Kind::Unknown, bits);
        }
        let number = match (op, self.signed(left), self.signed(right)) {
            (Add, Some(left), Some(right)) => left.wrapping_add(right),
            (Sub, Some(left), Some(right)) => left.wrapping_sub(right),
            (Mul, Some(left), Some(right)) => left.wrapping_mul(right),
            (And, Some(left), Some(right)) => left & right,
            (Or, Some(left), Some(right)) => left | right,
            (Xor, Some(left), Some(right)) => left ^ right,
            (Shl, Some(left), Some(right)) => left << right,
            (ArithmeticShr, Some(left), Some(right)) => left >> right,
            (LogicalShr, Some(_), Some(right)) => (self.known(left).unwrap_or(0) >> right) as i128,
            (Add, _, Some(right)) => return self.moved(left, right),
            (Sub, _, Some(right)) => return self.moved(left, right.wrapping_neg()),
            _ => return self.add(Kind::Binary(op, left, right), bits),
        };
        self.number(number, bits)
    }

    pub(super) fn with_number(&mut self, op: BinaryOp, left: Term, right: i128) -> Term {
        let right = self.number(right, self.bits(left));
        self.binary(op, left, right)
    }

    fn moved(&mut self, term: Term, by: i128) -> Term {
        let ((base, offset), bits) = (self.base_and_offset(term), self.bits(term));
        let offset = self.number(offset.wrapping_add(by), bits);
        if self.known(offset) == Some(0) { base } else { self.add(Kind::Binary(BinaryOp::Add, base, offset), bits) }
    }

    pub(super) fn resize(&mut self, term: Term, bits: u32) -> Term {
        match *self.kind(term) {
            _ if self.bits(term) == bits => term,
            Kind::Number(number) => self.number(number as i128, bits),
            Kind::Resize(inner) if self.bits(inner) <= self.bits(term) => self.resize(inner, bits),
            Kind::Either(zeros, _) if self.is_extension(zeros, bits) => self.resize(zeros, bits),
            _ => self.add(Kind::Resize(term), bits),
        }
    }

    fn is_extension(&self, term: Term, of_bits: u32) -> bool {
        matches!(*self.kind(term), Kind::Resize(inner) if self.bits(inner) >= of_bits)
    }

    pub(super) fn sign_extend(&mut self, term: Term, bits: u32) -> Term {
        match self.signed(term) {
            _ if bits <= self.bits(term) => self.resize(term, bits),
            Some(number) => self.number(number, bits),
            None => self.add(Kind::SignExtend(term), bits),
        }
    }

    /// IR does not tell whether the C type was signed.
    pub(super) fn extend(&mut self, term: Term, bits: u32) -> Term {
        if bits <= self.bits(term) || self.signed(term).is_some_and(|number| number >= 0) {
            return self.resize(term, bits);
        }
        let (zeros, signs) = (self.resize(term, bits), self.sign_extend(term, bits));
        self.add(Kind::Either(zeros, signs), bits)
    }

    pub(super) fn part(&mut self, whole: Term, index: u32, bits: u32) -> Term {
        match self.known(whole) {
            _ if index * bits >= self.bits(whole) => self.number(0, bits),
            Some(number) => self.number((number >> (index * bits)) as i128, bits),
            None if self.bits(whole) <= bits => self.resize(whole, bits),
            // The parts of an extension are those of the value, and then zeros.
            None => match *self.kind(whole) {
                Kind::Resize(inner) if self.bits(inner) < self.bits(whole) => self.part(inner, index, bits),
                _ => self.add(Kind::Part(whole, index), bits),
            },
        }
    }

    /// The least significant comes first. Parts of one value give that value again, so an address keeps its object.
    pub(super) fn join(&mut self, parts: &[Term]) -> Term {
        let width = self.bits(parts[0]);
        let bits = width * parts.len() as u32;
        let significant = parts.iter().rposition(|part| self.known(*part) != Some(0)).map_or(1, |last| last + 1);
        if let Kind::Part(whole, 0) = *self.kind(parts[0])
            && (0..).zip(&parts[..significant]).all(|(index, part)| *self.kind(*part) == Kind::Part(whole, index))
        {
            let low = self.resize(whole, width * significant as u32);
            return self.resize(low, bits);
        }
        let lowest = self.resize(parts[0], bits);
        (1..).zip(&parts[1..significant]).fold(lowest, |all, (index, part)| {
            let part = self.resize(*part, bits);
            let part = self.with_number(BinaryOp::Shl, part, (index * width).into());
            self.binary(BinaryOp::Or, all, part)
        })
    }

    /// It is computed from what C gave the template, so an access through it can be checked.
    pub(super) fn is_traceable(&self, term: Term) -> bool {
        let (mut waiting, mut seen) = (vec![term], cranelift_entity::EntitySet::new());
        while let Some(term) = waiting.pop() {
            match *self.kind(term) {
                _ if !seen.insert(term) => {}
                Kind::Unknown | Kind::Result(_) => return false,
                Kind::Outside | Kind::Number(_) | Kind::Input(_) | Kind::Symbol(_) => {}
                Kind::Binary(_, left, right) | Kind::Either(left, right) => waiting.extend([left, right]),
                Kind::Bits(_, inner)
                | Kind::Resize(inner)
                | Kind::SignExtend(inner)
                | Kind::Part(inner, _)
                | Kind::Clamp(inner, ..) => waiting.push(inner),
            }
        }
        true
    }
}
