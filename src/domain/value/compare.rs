//! Comparisons of values that may be addresses.

use super::{Number, Value};
use crate::domain::{Comparison, Int, ObjectId};

impl Value {
    /// The parts of both sides for which the comparison can hold. Neither side is indeterminate.
    pub fn assume(&self, comparison: Comparison, other: &Self) -> Option<(Self, Self)> {
        if let (Some(left), Some(right)) = (self.plain(), other.plain()) {
            let (left, right) = left.assume(comparison, right)?;
            return Some((self.with_int(left), other.with_int(right)));
        }
        let sides = match comparison {
            Comparison::Equal => (self.equal_to(other), other.equal_to(self)),
            Comparison::NotEqual => (self.unequal_to(other), other.unequal_to(self)),
            _ => self.assume_order(comparison, other)?,
        };
        let are_related = self.targets.addresses().any(|(object, _)| other.targets.get(*object).is_some());
        let loosened = |side: Self| if are_related { Self { targets: side.targets.loosened(), ..side } } else { side };
        (!sides.0.is_empty() && !sides.1.is_empty()).then(|| (loosened(sides.0), loosened(sides.1)))
    }

    /// What both allow, where that is simple to tell. Both describe the same concrete value.
    pub fn meet(&self, other: &Self) -> Option<Self> {
        let both = match (self.number, other.number) {
            _ if self.bits() != other.bits() => return None,
            _ if other.leq(self) => other.clone(),
            (Number::Int(own), Number::Int(its)) if self.plain().and(other.plain()).is_some() => {
                self.with_int(own.meet(&its))
            }
            _ => return None,
        };
        Some(Self { provenance: self.provenance, ..both })
    }

    pub fn with_int(&self, int: Int) -> Self {
        Self { number: Number::Int(int), ..self.clone() }
    }

    /// The object and offsets, if it can be nothing but an address in that object.
    pub fn only_address(&self) -> Option<&(ObjectId, Int)> {
        self.targets.only().filter(|_| self.number.is_empty() && !self.dangling && !self.near_null)
    }

    /// No object lies at 0, nor at -1, which libraries return for failure.
    fn numbers_that_may_be_addresses(&self) -> Int {
        self.number_bits().without(0).without(u128::MAX)
    }

    fn equal_to(&self, other: &Self) -> Self {
        if other.near_null {
            return self.clone();
        }
        let other_is_anywhere = other.dangling || !other.numbers_that_may_be_addresses().is_empty();
        let mut number = self.number_bits().meet(&other.number_bits());
        if other.may_be_address() {
            number = crate::domain::Lattice::join(&number, &self.numbers_that_may_be_addresses());
        }
        let targets = match other_is_anywhere {
            true => self.targets.clone(),
            false => self.targets.narrowed(|object, offsets| match other.targets.get(object) {
                _ if offsets.is_empty() => Some(*offsets),
                Some(its) => Some(offsets.meet(its)).filter(|common| !common.is_empty()),
                None => None,
            }),
        };
        let dangling = self.dangling && (other_is_anywhere || other.may_be_address());
        Self { targets, dangling, ..self.with_int(number) }
    }

    fn unequal_to(&self, other: &Self) -> Self {
        if let Some(excluded) = other.plain().and_then(Int::as_unsigned) {
            return self.with_int(self.number_bits().without(excluded));
        }
        let exact = other.only_address().filter(|(object, _)| object.is_single());
        let Some((excluded, Some(offset))) = exact.map(|(object, offsets)| (*object, offsets.as_unsigned())) else {
            return self.clone();
        };
        let targets = self.targets.narrowed(|object, offsets| match object == excluded && !offsets.is_empty() {
            true => Some(offsets.without(offset)).filter(|rest| !rest.is_empty()),
            false => Some(*offsets),
        });
        Self { targets, ..self.clone() }
    }

    fn assume_order(&self, comparison: Comparison, other: &Self) -> Option<(Self, Self)> {
        let by_offset = match comparison {
            Comparison::UnsignedLess | Comparison::SignedLess => Comparison::SignedLess,
            _ => Comparison::SignedLessOrEqual,
        };
        match (self.only_address(), other.only_address()) {
            (Some((object, left)), Some((same, right))) if object == same => {
                let (left, right) = left.assume(by_offset, right)?;
                let moved = |value: &Self, offsets| Self {
                    provenance: value.provenance,
                    targets: value.targets.renamed(*object, *object).map(|_, _| Some(offsets)),
                    ..Self::empty(value.bits())
                };
                Some((moved(self, left), moved(other, right)))
            }
            _ => self.as_int().assume(comparison, &other.as_int()).map(|_| (self.clone(), other.clone())),
        }
    }
}
