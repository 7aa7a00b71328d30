//! The working form of an [`Int`], and the packed form in which it is kept.

use super::strided::{Strided, ones};

/// A set of machine words of 1 to 128 bits, as two strided intervals: one of the words whose sign bit is clear, and one
/// of the others. That gives signed bounds, unsigned bounds, a congruence and "not zero" at once.
///
/// Where the bounds fit 32 bits, it may also list a few members, or know single bits.
///
/// Binary operations take operands of one width, and wrap.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Int {
    words: [u64; 4],
    /// The stride of each half is `odd_factors[half] << shifts[half]`.
    odd_factors: [u32; 2],
    shifts: [u8; 2],
    bits: u8,
    form: Form,
}

/// What `words` holds. A set takes the first form that fits it, so equal sets are equal values.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Form {
    Empty,
    /// The value, in two words.
    Constant,
    /// Both bounds of both halves, with those of the negative half complemented. An empty half has `low > high`.
    Narrow,
    /// As `Narrow`, in two words. The others have the members that are no bounds, so the set is exact.
    Listed,
    /// As `Narrow`, in two words. The others have the bits that are set in every member, and in some.
    Masked,
    /// Both bounds of the only half, in two words each.
    WideHalf,
    /// The two bounds farthest from zero, in two words each. From there the halves run all the way to zero.
    Wide,
    /// As `Wide`, but short of zero itself.
    WideNonZero,
}

/// What a set with small bounds may know besides them.
pub(super) enum Detail {
    /// Four signed members of 32 bits. A bound stands in the place of each that is not needed.
    Inner(u128),
    Bits {
        certain: u64,
        possible: u64,
    },
}

/// Collects the result of an operation. Spans hold unsigned bit patterns.
pub(super) struct Halves {
    bits: u32,
    /// The non-negative half, then the negative one.
    spans: [Option<Strided>; 2],
}

impl Int {
    pub fn empty(bits: u32) -> Self {
        debug_assert!((1..=128).contains(&bits), "an integer of {bits} bits");
        Self { words: [0; 4], odd_factors: [0; 2], shifts: [0; 2], bits: bits as u8, form: Form::Empty }
    }

    /// Truncates.
    pub fn constant(bits: u32, value: u128) -> Self {
        Self { words: split(value & ones(bits), 0), form: Form::Constant, ..Self::empty(bits) }
    }

    pub fn bits(&self) -> u32 {
        self.bits.into()
    }

    pub fn is_empty(&self) -> bool {
        self.form == Form::Empty
    }

    /// The value of a singleton.
    pub fn as_unsigned(&self) -> Option<u128> {
        (self.form == Form::Constant).then(|| self.double_word(0))
    }

    /// The non-negative half, then the negative one.
    #[inline]
    pub(super) fn unpack(&self) -> [Option<Strided>; 2] {
        let mask = self.mask();
        let stride = |half: usize| u128::from(self.odd_factors[half]) << self.shifts[half];
        let alone = |span: Strided| if span.low > mask >> 1 { [None, Some(span)] } else { [Some(span), None] };
        match self.form {
            Form::Empty => [None, None],
            Form::Constant => alone(Strided::single(self.double_word(0))),
            Form::Narrow | Form::Listed | Form::Masked => {
                let half = |half: usize| {
                    let (low, high) = match self.form {
                        Form::Narrow => (self.words[2 * half], self.words[2 * half + 1]),
                        _ => (self.words[half] & u64::from(u32::MAX), self.words[half] >> 32),
                    };
                    (low <= high).then(|| Strided { low: low.into(), high: high.into(), stride: stride(half) })
                };
                [half(0), half(1).map(|span| span.reflect(mask))]
            }
            Form::WideHalf => {
                alone(Strided { low: self.double_word(0), high: self.double_word(1), stride: stride(0) | stride(1) })
            }
            Form::Wide | Form::WideNonZero => {
                let (greatest, least) = (self.double_word(0), self.double_word(1));
                let floor = u128::from(self.form == Form::WideNonZero);
                let upper = Strided::new(0, greatest - floor, stride(0)).reflect(greatest);
                [Some(upper), Some(Strided::new(least, mask, stride(1)))]
            }
        }
    }

    /// It knows more than its halves tell.
    pub(super) fn has_detail(&self) -> bool {
        matches!(self.form, Form::Listed | Form::Masked)
    }

    pub(super) fn detail(&self) -> Option<Detail> {
        match self.form {
            Form::Listed => Some(Detail::Inner(self.double_word(1))),
            Form::Masked => Some(Detail::Bits { certain: self.words[2], possible: self.words[3] }),
            _ => None,
        }
    }

    /// `None` if it has some already, or its bounds leave no room.
    pub(super) fn with_detail(&self, detail: Detail) -> Option<Self> {
        let has_room = self.form == Form::Narrow && self.bits <= 64 && self.words.iter().all(|word| word >> 32 == 0);
        let (form, third, fourth) = match detail {
            Detail::Inner(members) => (Form::Listed, members as u64, (members >> 64) as u64),
            Detail::Bits { certain, possible } => (Form::Masked, certain, possible),
        };
        let [upper, lower] = [0, 2].map(|at| self.words[at] | self.words[at + 1] << 32);
        has_room.then_some(Self { words: [upper, lower, third, fourth], form, ..*self })
    }

    fn double_word(&self, index: usize) -> u128 {
        u128::from(self.words[2 * index]) | u128::from(self.words[2 * index + 1]) << 64
    }
}

/// `None` if it is too large to keep.
pub(super) fn odd_factor(stride: u128) -> Option<u32> {
    stride.unbounded_shr(stride.trailing_zeros()).try_into().ok()
}

fn split(first: u128, second: u128) -> [u64; 4] {
    [first as u64, (first >> 64) as u64, second as u64, (second >> 64) as u64]
}

impl Halves {
    pub fn new(bits: u32) -> Self {
        Self { bits, spans: [None, None] }
    }

    /// Each span lies in its own half.
    pub fn of(bits: u32, spans: [Option<Strided>; 2]) -> Self {
        Self { bits, spans }
    }

    /// Adds patterns that fit the width.
    #[inline]
    pub fn add(&mut self, span: Strided) {
        let sign = 1 << (self.bits - 1);
        let parts = if span.high < sign {
            [Some(span), None]
        } else if span.low >= sign {
            [None, Some(span)]
        } else {
            [span.clamp(0, sign - 1), span.clamp(sign, u128::MAX)]
        };
        self.spans = join_spans(self.spans, parts);
    }

    /// Adds the steps of `span` from `start` on, wrapped into the width.
    #[inline]
    pub fn add_from(&mut self, start: u128, span: Strided) {
        let mask = ones(self.bits);
        let start = start & mask;
        if span.extent() <= mask - start {
            self.add(span.moved_to(start));
        } else if span.extent() <= mask {
            let end = start.wrapping_add(span.extent()) & mask;
            self.add(Strided::new(start, mask, span.stride));
            self.add(Strided::new(0, end, span.stride).reflect(end));
        } else {
            self.add_low_bits(start, span.stride.trailing_zeros());
        }
    }

    /// Adds the values, or their negations, wrapped into the width.
    pub fn add_signed(&mut self, negative: bool, magnitudes: Strided) {
        self.add_from(if negative { magnitudes.high.wrapping_neg() } else { magnitudes.low }, magnitudes);
    }

    /// Adds every word that shares its low `count` bits with `value`.
    pub fn add_low_bits(&mut self, value: u128, count: u32) {
        let count = count.min(self.bits);
        self.add(Strided::new(value & ones(count), ones(self.bits), 1u128.unbounded_shl(count)));
    }

    #[inline]
    pub fn pack(&self) -> Int {
        let mut int = Int::empty(self.bits);
        let fits = |span: Option<Strided>| span.is_none_or(|span| span.high <= u128::from(u64::MAX));
        let near_zero = [self.spans[0], self.spans[1].map(|span| span.reflect(ones(self.bits)))];
        (int.form, int.words) = match self.spans {
            [None, None] => return int,
            [Some(span), None] | [None, Some(span)] if span.stride == 0 => return Int::constant(self.bits, span.low),
            _ if fits(near_zero[0]) && fits(near_zero[1]) => {
                let bounds = |span: Option<Strided>| span.map_or((1, 0), |span| (span.low as u64, span.high as u64));
                let (upper, lower) = (bounds(near_zero[0]), bounds(near_zero[1]));
                (Form::Narrow, [upper.0, upper.1, lower.0, lower.1])
            }
            [Some(span), None] | [None, Some(span)] => (Form::WideHalf, split(span.low, span.high)),
            [Some(upper), Some(lower)] => {
                (if upper.low == 0 { Form::Wide } else { Form::WideNonZero }, split(upper.high, lower.low))
            }
        };
        for (half, span) in self.spans.iter().enumerate() {
            if let Some(Strided { stride: stride @ 1.., .. }) = *span {
                // Any divisor of a stride describes more values.
                int.odd_factors[half] = odd_factor(stride).unwrap_or(1);
                int.shifts[half] = stride.trailing_zeros() as u8;
            }
        }
        int
    }
}

#[inline]
pub(super) fn join_spans(left: [Option<Strided>; 2], right: [Option<Strided>; 2]) -> [Option<Strided>; 2] {
    let join = |left: Option<Strided>, right: Option<Strided>| match (left, right) {
        (Some(left), Some(right)) => Some(left.join(right)),
        _ => left.or(right),
    };
    [join(left[0], right[0]), join(left[1], right[1])]
}
