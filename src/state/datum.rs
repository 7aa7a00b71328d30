//! The value of a register.

use std::sync::Arc;

use crate::domain::{Merge, Number, Value};
use crate::memory::{ByteOrder, Contents, LARGEST_CELL, Renames, Span};

/// The value of a register.
#[derive(Clone, Debug, PartialEq)]
pub enum Datum {
    Scalar(Value),
    /// An aggregate, or an integer that carries several cells, as when a small structure is passed in a register.
    Bytes(Arc<Contents>),
}

impl From<Value> for Datum {
    fn from(value: Value) -> Self {
        Self::Scalar(value)
    }
}

impl From<Contents> for Datum {
    fn from(contents: Contents) -> Self {
        Self::Bytes(Arc::new(contents))
    }
}

impl Datum {
    /// Stands where there is no value, as for `void`.
    pub fn nothing() -> Self {
        Value::empty(1).into()
    }

    pub fn scalar(&self) -> Value {
        match self {
            Self::Scalar(value) => value.clone(),
            Self::Bytes(contents) => {
                let bytes = contents.end().clamp(1, LARGEST_CELL);
                contents.read(Span::at(0, bytes)).value.unwrap_or_else(|| Value::any(bytes as u32 * 8))
            }
        }
    }

    /// As it lies in memory.
    pub fn contents(&self, order: ByteOrder) -> Contents {
        match self {
            Self::Scalar(value) if value.bits() % 8 == 0 => Contents::cell(order, value.clone()),
            Self::Scalar(value) => {
                Contents::cell(order, value.resized(value.bits().next_multiple_of(8), false, u32::MAX))
            }
            Self::Bytes(contents) => Contents::clone(contents),
        }
    }

    pub fn for_each_value(&self, mut visit: impl FnMut(&Value)) {
        match self {
            Self::Scalar(value) => visit(value),
            Self::Bytes(contents) => contents.for_each_value(visit),
        }
    }

    pub fn map(&self, mut change: impl FnMut(&Value) -> Value) -> Self {
        match self {
            Self::Scalar(value) => change(value).into(),
            Self::Bytes(contents) => contents.map(change).into(),
        }
    }

    pub fn rename(&mut self, renames: &Renames) {
        let mut is_affected = false;
        self.for_each_value(|value| is_affected |= renames.affects(value));
        if is_affected {
            *self = self.map(|value| renames.apply(value));
        }
    }

    pub fn leq(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Scalar(own), Self::Scalar(its)) if own.bits() == its.bits() => own.leq(its),
            (Self::Scalar(own), Self::Scalar(its)) => own.is_empty() || its.bits() == 128 && its.number_bits().is_top(),
            (Self::Scalar(own), _) if own.is_empty() => true,
            (_, Self::Bytes(its)) => self.contents(its.order()).leq(its),
            (Self::Bytes(_), Self::Scalar(_)) => Self::Scalar(self.scalar()).leq(other),
        }
    }

    /// An integer in a register that grows is mostly a counter, which is not worth waiting for.
    pub fn as_register<'h>(&self, how: Merge<'h>) -> Merge<'h> {
        match (self, how) {
            (Self::Scalar(Value { number: Number::Int(_), .. }), Merge::Patient(hints)) => Merge::Widen(hints),
            _ => how,
        }
    }

    pub fn merge(&self, other: &Self, how: Merge) -> Self {
        match (self, other) {
            (Self::Scalar(own), Self::Scalar(its)) if own.bits() == its.bits() => own.merge(its, how).into(),
            (Self::Scalar(own), _) if own.is_empty() => other.clone(),
            (_, Self::Scalar(its)) if its.is_empty() => self.clone(),
            // Only a model's variable can change its type.
            (Self::Scalar(own), Self::Scalar(its)) => own.derive_with(its, Value::any(128)).into(),
            (Self::Bytes(contents), _) | (_, Self::Bytes(contents)) => {
                let mut merged = self.contents(contents.order());
                merged.merge_with(&other.contents(contents.order()), how);
                merged.into()
            }
        }
    }
}
