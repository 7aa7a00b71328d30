//! Conversions between formats, integers and bit patterns.

use rustc_apfloat::ieee::{BFloat, Double, Half, Quad, Single, X87DoubleExtended};
use rustc_apfloat::{Float as _, FloatConvert, Round};

use super::arithmetic::Results;
use super::format::power_of_two;
use super::{Float, FloatFormat, FloatResult, Nan, Piece};
use crate::domain::{Int, Lattice};

/// Converts between the patterns of one format and `f64`.
struct Codec {
    decode: fn(u128, Round) -> f64,
    /// Of a value that the format has.
    encode: fn(f64) -> u128,
}

impl Codec {
    fn new<F: FloatConvert<Double>>() -> Self
    where
        Double: FloatConvert<F>,
    {
        Self {
            decode: |pattern, round| {
                f64::from_bits(F::from_bits(pattern).convert_r(round, &mut false).value.to_bits() as u64)
            },
            encode: |value| Double::from_bits(value.to_bits().into()).convert(&mut false).value.to_bits(),
        }
    }
}

impl FloatFormat {
    /// For the formats whose patterns, without the sign bit, sort as their magnitudes do. The infinity follows those,
    /// and then the NaNs, the signalling ones first.
    fn codec(self) -> Option<Codec> {
        Some(match self {
            Self::Half => Codec::new::<Half>(),
            Self::BFloat => Codec::new::<BFloat>(),
            Self::Single => Codec::new::<Single>(),
            Self::Double => Codec::new::<Double>(),
            Self::X87 => Codec::new::<X87DoubleExtended>(),
            Self::Quad => Codec::new::<Quad>(),
            Self::DoubleDouble => return None,
        })
    }

    fn sign_bit(self) -> u128 {
        1 << (self.bits() - 1)
    }

    /// The bounds of an integer after its conversion.
    fn integer_bounds(self, magnitude: u128) -> (f64, f64) {
        let cut = magnitude.checked_ilog2().map_or(0, |highest| highest.saturating_sub(52));
        let (kept, inexact) = ((magnitude >> cut) as u64, u64::from(magnitude.trailing_zeros() < cut));
        let scaled = |digits: u64| digits as f64 * power_of_two(cut as i32);
        match self {
            Self::X87 | Self::Quad | Self::DoubleDouble => (scaled(kept), scaled(kept + inexact)),
            Self::Double => (magnitude as f64, magnitude as f64),
            // An odd last digit remembers that something was cut, so that it cannot pass for a tie.
            Self::Half | Self::BFloat | Self::Single => {
                let rounded = self.nearest(scaled(kept | inexact));
                (rounded, rounded)
            }
        }
    }
}

impl Float {
    pub fn from_pattern(format: FloatFormat, pattern: u128) -> Self {
        Self::from_bits(format, &Int::constant(format.bits(), pattern))
    }

    /// Reinterprets an integer, after truncating or zero-extending it to the format's width.
    pub fn from_bits(format: FloatFormat, patterns: &Int) -> Self {
        let patterns = patterns.resize(format.bits());
        match (format.codec(), patterns.as_unsigned()) {
            _ if patterns.is_empty() => Self::empty(format),
            (_, pattern) if format == FloatFormat::X87 && !pattern.is_some_and(is_regular_x87) => Self::top(format),
            (Some(codec), _) => Self::decode(format, &codec, &patterns),
            (None, Some(pattern)) => Self::from_double_pair(pattern),
            (None, None) => Self::top(format),
        }
    }

    fn decode(format: FloatFormat, codec: &Codec, patterns: &Int) -> Self {
        let mut float = Self::empty(format);
        let infinity = (codec.encode)(f64::INFINITY);
        let first_quiet = infinity | 1 << (infinity.trailing_zeros() - 1);
        for (first, last, _) in patterns.halves() {
            let negative = first < 0;
            let [first, last] = [first, last].map(|pattern| pattern as u128 & (format.sign_bit() - 1));
            if first < infinity {
                let low = (codec.decode)(first, Round::TowardZero);
                let high = if last < infinity { (codec.decode)(last, Round::TowardPositive) } else { f64::INFINITY };
                float.include_piece(Piece { negative, low, high });
            }
            float.infinities[usize::from(negative)] = (first..=last).contains(&infinity);
            if last > infinity {
                float.nan = float.nan.max(if first < first_quiet { Nan::Any } else { Nan::Quiet });
            }
        }
        float
    }

    /// Which of the two doubles comes first depends on the byte order, and their sum does not.
    fn from_double_pair(pattern: u128) -> Self {
        let format = FloatFormat::DoubleDouble;
        let [first, second] = [pattern as u64, (pattern >> 64) as u64].map(f64::from_bits);
        let sum = first + second;
        match (first, second) {
            (0.0, 0.0) if pattern != 0 => Self::range(format, 0.0, 0.0),
            (0.0, only) | (only, 0.0) => {
                Self { format, ..Self::from_pattern(FloatFormat::Double, only.to_bits().into()) }
            }
            _ if sum.is_finite() => Self::range(format, sum.next_down(), sum.next_up()),
            _ => Self::top(format),
        }
    }

    pub fn to_bits(self) -> Int {
        let (format, bits) = (self.format, self.format.bits());
        // On the x87, any irregular pattern acts as a NaN.
        let Some(Codec { encode, .. }) = format.codec().filter(|_| (format, self.nan) != (FloatFormat::X87, Nan::Any))
        else {
            return if self.is_empty() { Int::empty(bits) } else { Int::top(bits) };
        };
        let infinity = encode(f64::INFINITY);
        let mut patterns = Int::empty(bits);
        for negative in [false, true] {
            let sign = if negative { format.sign_bit() } else { 0 };
            let finite = self.piece(negative).map(|piece| (encode(piece.low), encode(piece.high).min(infinity - 1)));
            let infinite = self.infinities[usize::from(negative)].then_some((infinity, infinity));
            let nan = self.may_be_nan().then_some((infinity + 1, format.sign_bit() - 1));
            for (first, last) in [finite, infinite, nan].into_iter().flatten() {
                patterns = patterns.join(&Int::unsigned_range(bits, sign | first, sign | last));
            }
        }
        patterns
    }

    pub fn from_int(format: FloatFormat, int: &Int, signed: bool) -> FloatResult {
        let mut results = Results::new(format);
        let mask = u128::MAX >> (128 - int.bits());
        for (first, last, _) in int.halves() {
            let negative = signed && first < 0;
            let (least, greatest) = if negative {
                (last.unsigned_abs(), first.unsigned_abs())
            } else {
                (first as u128 & mask, last as u128 & mask)
            };
            let (low, high) = (format.integer_bounds(least).0, format.integer_bounds(greatest).1);
            results.add_piece(Piece { negative, low, high }, true);
        }
        results.finish()
    }

    /// The values that fit after truncation, and whether some may not.
    pub fn to_int(self, bits: u32, signed: bool) -> (Int, bool) {
        let mut ints = Int::empty(bits);
        let mut may_not_fit = self.may_be_nan() || self.may_be_infinite();
        for piece in self.pieces() {
            let greatest = match (piece.negative, signed) {
                (false, _) => u128::MAX >> (128 - bits) >> u32::from(signed),
                (true, true) => 1 << (bits - 1),
                (true, false) => 0,
            };
            // The casts truncate, and saturate at 2^128.
            let fits = |magnitude: f64| magnitude < power_of_two(128) && magnitude as u128 <= greatest;
            may_not_fit |= !fits(piece.high);
            if fits(piece.low) {
                let magnitudes = Int::unsigned_range(bits, piece.low as u128, greatest.min(piece.high as u128));
                ints = ints.join(&if piece.negative { Int::constant(bits, 0).sub(&magnitudes) } else { magnitudes });
            }
        }
        (ints, may_not_fit)
    }

    pub fn convert(&self, format: FloatFormat) -> FloatResult {
        let mut results = Results { value: Self { format, ..self.without_finite() }, may_fail: false };
        let keeps_range = format.includes(self.format) || self.format == FloatFormat::DoubleDouble;
        for piece in self.pieces() {
            let (low, high) = (format.nearest(piece.low), format.nearest(piece.high));
            results.add_piece(Piece { low, high, ..piece }, keeps_range);
        }
        FloatResult::new(results.value, results.may_fail && format != self.format)
    }
}

/// Its explicit integer bit is set exactly when its exponent is not zero.
fn is_regular_x87(pattern: u128) -> bool {
    (pattern >> 63 & 1 == 1) == (pattern >> 64 & 0x7fff != 0)
}
