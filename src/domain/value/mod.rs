//! A scalar: a number, an address, or indeterminate. Integers and pointers are one type, as C casts freely between them.

mod bits;
mod compare;
mod origin;

pub use origin::Origin;

use std::borrow::Cow;

use super::{Float, FloatFormat, Hints, Home, Int, Lattice, ObjectId, Targets, Thresholds};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Number {
    /// As a pointer, 0 is null and any other number is an unknown address.
    Int(Int),
    Float(Float),
}

/// The union of what its parts allow.
#[derive(Clone, Debug)]
pub struct Value {
    pub number: Number,
    pub targets: Targets,
    /// The bits that may be indeterminate; bit 63 stands for all above it too. `number` says nothing of them.
    pub unset: u64,
    /// It may point to an object that is gone.
    pub dangling: bool,
    /// It may be null plus an offset.
    pub near_null: bool,
    pub provenance: Provenance,
}

/// A value that is not computed is joined, and never widened, while it has no more members. The states of a machine do.
const MOST_CHOICES: u128 = 16;

/// Where a value came from. It guides widening and explains findings, and is no part of the value's meaning.
#[derive(Clone, Copy, Debug, Default)]
pub struct Provenance {
    pub home: Option<Home>,
    pub origin: Origin,
    /// It comes of arithmetic. Any other is a copy of a literal or an input, and so cannot go on growing.
    pub is_computed: bool,
}

impl Provenance {
    pub fn or(self, other: Self) -> Self {
        Self {
            home: self.home.or(other.home),
            origin: self.origin.or(other.origin),
            is_computed: self.is_computed || other.is_computed,
        }
    }
}

/// How two abstract values are merged into one that covers both.
#[derive(Clone, Copy)]
pub enum Merge<'a> {
    Join,
    /// Widens an integer only where it has a threshold to go to. Most values merely follow others, and settle by
    /// themselves once those have.
    Patient(&'a Hints),
    Widen(&'a Hints),
    /// Widens with no thresholds, and spreads what grew in a part of an array over all of it.
    Smear,
}

impl<'a> Merge<'a> {
    /// For something that has grown so often: it is joined at first, then widened, and at last smeared.
    pub fn after(growths: u32, joins: u32, widenings: u32, hints: &'a Hints) -> Self {
        match growths.checked_sub(joins) {
            None => Self::Join,
            Some(widened) if widened < widenings => Self::Widen(hints),
            Some(_) => Self::Smear,
        }
    }

    pub fn widens(self) -> bool {
        !matches!(self, Self::Join)
    }
}

impl PartialEq for Value {
    fn eq(&self, other: &Self) -> bool {
        self.number == other.number
            && (self.unset, self.dangling, self.near_null) == (other.unset, other.dangling, other.near_null)
            && self.targets == other.targets
    }
}

impl From<Number> for Value {
    fn from(number: Number) -> Self {
        let (targets, provenance) = Default::default();
        Self { number, targets, unset: 0, dangling: false, near_null: false, provenance }
    }
}

impl From<Int> for Value {
    fn from(int: Int) -> Self {
        Number::Int(int).into()
    }
}

impl From<Float> for Value {
    fn from(float: Float) -> Self {
        Number::Float(float).into()
    }
}

impl Number {
    fn as_bits(&self) -> Int {
        match self {
            Self::Int(int) => *int,
            Self::Float(float) if float.is_empty() => Int::empty(float.format().bits()),
            Self::Float(float) => float.to_bits(),
        }
    }

    fn as_float(&self, format: FloatFormat) -> Float {
        match self {
            Self::Float(float) if float.format() == format => *float,
            _ if self.is_empty() => Float::empty(format),
            _ => Float::from_bits(format, &self.as_bits()),
        }
    }

    pub fn is_empty(&self) -> bool {
        match self {
            Self::Int(int) => int.is_empty(),
            Self::Float(float) => float.is_empty(),
        }
    }

    /// The format in which both are best compared. Zeroed memory is an integer until a float is stored in it.
    fn common_format(&self, other: &Self) -> Option<FloatFormat> {
        match (self, other) {
            (Self::Float(own), Self::Float(its)) => (own.format() == its.format()).then(|| own.format()),
            (Self::Float(float), Self::Int(int)) | (Self::Int(int), Self::Float(float)) => {
                (!int.may_be_nonzero()).then(|| float.format())
            }
            (Self::Int(_), Self::Int(_)) => None,
        }
    }
}

impl Value {
    pub fn empty(bits: u32) -> Self {
        Int::empty(bits).into()
    }

    pub fn any(bits: u32) -> Self {
        Int::top(bits).into()
    }

    pub fn constant(bits: u32, value: u128) -> Self {
        Int::constant(bits, value).into()
    }

    pub fn indeterminate(bits: u32) -> Self {
        Self { unset: bits::all_ones(bits), ..Self::empty(bits) }
    }

    pub fn address(object: ObjectId, offsets: Int) -> Self {
        Self { targets: Targets::one(object, offsets), ..Self::empty(offsets.bits()) }
    }

    pub fn bits(&self) -> u32 {
        match &self.number {
            Number::Int(int) => int.bits(),
            Number::Float(float) => float.format().bits(),
        }
    }

    pub fn is_empty(&self) -> bool {
        self.unset == 0 && self.is_never_set()
    }

    /// No execution gives it a determinate value.
    pub fn is_never_set(&self) -> bool {
        self.number.is_empty() && !self.may_be_address()
    }

    pub fn may_be_address(&self) -> bool {
        self.dangling || self.near_null || self.targets.has_addresses()
    }

    /// The integer, if it is nothing else.
    pub fn plain(&self) -> Option<&Int> {
        match &self.number {
            Number::Int(int) if self.unset == 0 && !self.may_be_address() => Some(int),
            _ => None,
        }
    }

    /// The part that is neither an address nor indeterminate.
    pub fn number_bits(&self) -> Int {
        self.number.as_bits()
    }

    /// Every bit pattern that it may have.
    pub fn as_int(&self) -> Int {
        if let Some(int) = self.plain() {
            return *int;
        }
        let (bits, known) = (self.bits(), self.determinate_bits());
        match self.unset {
            0 => known,
            unset if bits > 64 || unset == bits::all_ones(bits) || known.is_empty() => Int::top(bits),
            unset => {
                let mask = Int::constant(bits, unset.into());
                known.and(&Int::constant(bits, (!unset).into())).or(&Int::top(bits).and(&mask))
            }
        }
    }

    /// The bit patterns of its number and addresses.
    fn determinate_bits(&self) -> Int {
        let number = self.number.as_bits();
        match self.may_be_address() {
            false => number,
            true if self.near_null => Int::top(self.bits()),
            true => number.join(&Int::top(self.bits()).without(0)),
        }
    }

    pub fn as_float(&self, format: FloatFormat) -> Float {
        if self.unset != 0 || self.may_be_address() || self.bits() != format.bits() {
            return Float::top(format);
        }
        self.number.as_float(format)
    }

    /// What is left after a use: indeterminate bits have become arbitrary ones.
    pub fn frozen(&self) -> Self {
        if self.unset == 0 {
            return self.clone();
        }
        let number = match self.number {
            Number::Float(float) => Number::Float(Float::top(float.format())),
            Number::Int(int) => Number::Int(Self { unset: self.unset, ..int.into() }.as_int()),
        };
        Self { number, unset: 0, ..self.clone() }
    }

    /// A number computed from this value.
    pub fn derive(&self, number: impl Into<Self>) -> Self {
        Self { targets: self.targets.hidden(), provenance: self.provenance, ..number.into() }
    }

    /// A number computed from both values.
    pub fn derive_with(&self, other: &Self, number: impl Into<Self>) -> Self {
        let targets = self.targets.hidden().join(&other.targets.hidden());
        Self { targets, provenance: self.provenance.or(other.provenance), ..number.into() }
    }

    /// Moves its addresses by `delta` bytes, and leaves its number alone.
    pub fn with_addresses_moved(&self, delta: &Int) -> Self {
        Self { targets: self.targets.moved(|bits| bits::fit_signed(delta, bits)), ..self.clone() }
    }

    /// Pointer arithmetic. Null plus an offset is kept apart from unknown addresses.
    pub fn moved(&self, delta: &Int) -> Self {
        if !delta.may_be_nonzero() {
            return self.clone();
        }
        let (mut moved, number) = (self.with_addresses_moved(delta), self.number.as_bits());
        if !number.is_empty() && !number.is_top() {
            moved.near_null |= number.may_be_zero();
            moved.number = Number::Int(number.without(0).add(&bits::fit_signed(delta, number.bits())));
        }
        moved
    }

    pub fn leq(&self, other: &Self) -> bool {
        let number_fits = match (&self.number, &other.number) {
            (Number::Int(own), Number::Int(its)) => own.leq(its),
            (own, Number::Float(its)) => own.as_float(its.format()).leq(its),
            (own, Number::Int(its)) => own.as_bits().leq(its),
        };
        number_fits
            && self.unset & !other.unset == 0
            && self.dangling <= other.dangling
            && self.near_null <= other.near_null
            && self.targets.leq(&other.targets)
    }

    pub fn join(&self, other: &Self) -> Self {
        self.merge(other, Merge::Join)
    }

    /// Both have the same width.
    pub fn merge(&self, other: &Self, how: Merge) -> Self {
        let provenance = other.provenance.or(self.provenance);
        let home = provenance.home;
        let floats = |own: Float, its: Float| match how {
            Merge::Widen(hints) if !its.leq(&own) => own.widen_gradually(&its, hints.thresholds(home)),
            Merge::Smear if !its.leq(&own) => own.widen(&its, &Thresholds::default()),
            _ => own.join(&its),
        };
        let ints = |own: &Int, its: &Int, size: Option<u64>| match how {
            Merge::Join => own.join(its),
            _ if its.leq(own) => *own,
            Merge::Patient(hints) | Merge::Widen(hints) => {
                let thresholds = size.map_or(Cow::Borrowed(hints.thresholds(home)), |size| {
                    Cow::Owned(hints.thresholds(home).with_size(size))
                });
                own.widen_to(its, &thresholds, matches!(how, Merge::Widen(_)))
            }
            Merge::Smear => own.widen(its, &Thresholds::default()),
        };
        let size = |object| match how {
            Merge::Patient(hints) | Merge::Widen(hints) => hints.size_of(object),
            _ => None,
        };
        let number = match self.number.common_format(&other.number) {
            Some(format) => Number::Float(floats(self.number.as_float(format), other.number.as_float(format))),
            None => {
                let (own, its) = (self.number.as_bits(), other.number.as_bits());
                let choice = (how.widens() && !provenance.is_computed).then(|| own.join(&its));
                Number::Int(
                    choice.filter(|choice| choice.count() <= MOST_CHOICES).unwrap_or_else(|| ints(&own, &its, None)),
                )
            }
        };
        let merged = Self {
            number,
            targets: self.targets.merge(&other.targets, how.widens(), |object, own, its| ints(own, its, size(object))),
            unset: self.unset | other.unset,
            dangling: self.dangling || other.dangling,
            near_null: self.near_null || other.near_null,
            provenance,
        };
        if how.widens() { merged.noting_widening(self, other) } else { merged }
    }
}
