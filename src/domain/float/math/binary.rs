//! Functions of two arguments, neither of them empty.

use std::f64::consts::PI;

use super::{Float, FloatFormat, FloatResult, Piece, Results, hull};
use crate::domain::float::Nan;
use crate::domain::{Lattice, Relations};

pub(super) fn named(name: &str) -> Option<fn(&Float, &Float) -> FloatResult> {
    Some(match name {
        "fmax" => |left, right| FloatResult::new(fmax(left, right), false),
        "fmin" => |left, right| FloatResult::new(fmax(&left.negate(), &right.negate()).negate(), false),
        "fmaximum" => |left, right| FloatResult::new(fmaximum(left, right), false),
        "fminimum" => |left, right| FloatResult::new(fmaximum(&left.negate(), &right.negate()).negate(), false),
        "fdim" => fdim,
        "copysign" => copysign,
        "fmod" => |left, right| remainder(left, right, add_truncated_remainders),
        "remainder" => |left, right| remainder(left, right, add_nearest_remainders),
        "pow" => pow,
        "atan2" => atan2,
        "hypot" => hypot,
        "nextafter" | "nexttoward" => next_after,
        _ => return None,
    })
}

/// A NaN on either side is the result.
fn fmaximum(left: &Float, right: &Float) -> Float {
    let at_least = Relations { less: false, equal: true, greater: true, unordered: false };
    let greater = left.related(at_least, right).join(&right.related(at_least, left));
    Float { nan: left.nan.max(right.nan), ..greater }
}

/// A quiet NaN on one side gives the other side. A signalling one gives that or a quiet NaN, as the library likes.
fn fmax(left: &Float, right: &Float) -> Float {
    let mut result = fmaximum(left, right);
    if left.nan.min(right.nan) == Nan::Never {
        result.nan = if result.nan == Nan::Any { Nan::Quiet } else { Nan::Never };
    }
    for (ignored, other) in [(left, right), (right, left)] {
        if ignored.may_be_nan() {
            result = result.join(&other.without_nan());
        }
    }
    result
}

fn fdim(left: &Float, right: &Float) -> FloatResult {
    let greater = Relations { less: false, equal: false, greater: true, unordered: false };
    let mut result = Float { nan: left.nan.max(right.nan), ..Float::between(left.format, 0.0, 0.0) };
    let Some((left, right)) = left.assume(greater, right) else { return FloatResult::new(result, false) };
    let difference = left.sub(&right);
    result = result.join(&difference.value.meet(&Float::top(left.format).abs()).without_nan());
    FloatResult::new(result, difference.may_fail)
}

fn copysign(magnitude: &Float, sign: &Float) -> FloatResult {
    let may_have =
        |negative: bool| sign.piece(negative).is_some() || sign.infinities[usize::from(negative)] || sign.may_be_nan();
    let choices = [(false, magnitude.abs()), (true, magnitude.abs().negate())];
    let possible = choices.iter().filter(|(negative, _)| may_have(*negative));
    FloatResult::new(possible.fold(Float::empty(magnitude.format), |all, (_, choice)| all.join(choice)), false)
}

/// The results on each two pieces, and a NaN if an argument may be one.
fn on_pieces(left: &Float, right: &Float, add: impl Fn(&mut Results, Piece, Piece)) -> Results {
    let mut results = Results::new(left.format);
    results.value.nan = left.nan.max(right.nan);
    for left in left.pieces() {
        right.pieces().for_each(|right| add(&mut results, left, right));
    }
    results
}

/// Bounds for a function that is monotone in each argument.
fn at_corners(format: FloatFormat, left: (f64, f64), right: (f64, f64), function: fn(f64, f64) -> f64) -> (f64, f64) {
    let corners = [(left.0, right.0), (left.0, right.1), (left.1, right.0), (left.1, right.1)];
    // A result that overflows here may be just short of it in another library.
    hull(corners.map(|(left, right)| format.around(function(left, right).min(f64::MAX))))
}

fn remainder(dividend: &Float, divisor: &Float, add: fn(&mut Float, Piece, Piece)) -> FloatResult {
    let mut results = on_pieces(dividend, divisor, |results, left, right| {
        results.may_fail |= right.low == 0.0;
        if right.high > 0.0 {
            add(&mut results.value, left, right);
        }
    });
    if dividend.may_be_infinite() {
        results.value.include_value(f64::NAN);
    }
    if divisor.may_be_infinite() {
        dividend.pieces().for_each(|piece| results.value.include_piece(piece));
    }
    results.finish()
}

fn add_truncated_remainders(remainders: &mut Float, dividend: Piece, divisor: Piece) {
    let (low, high) = if dividend.high < divisor.low {
        (dividend.low, dividend.high)
    } else if dividend.low == dividend.high && divisor.low == divisor.high {
        (dividend.low % divisor.low, dividend.low % divisor.low)
    } else {
        (0.0, dividend.high.min(remainders.format.past(-divisor.high).abs()))
    };
    remainders.include_piece(Piece { low, high, ..dividend });
}

fn add_nearest_remainders(remainders: &mut Float, dividend: Piece, divisor: Piece) {
    let half = remainders.format.up((divisor.high / 2.0).max(f64::MIN_POSITIVE));
    let limit = dividend.high.min(half);
    remainders.include(-limit, limit);
}

fn pow(base: &Float, exponent: &Float) -> FloatResult {
    let format = base.format;
    let mut results = on_pieces(base, exponent, |results, base, exponent| {
        let (first, last) = exponent.bounds();
        let is_integer = first == last && first.fract() == 0.0;
        results.may_fail |= base.negative && base.high > 0.0 && !is_integer || base.low == 0.0 && first < 0.0;
        let only_fractions = first.ceil() > last;
        if base.high == 0.0 && last < 0.0 || base.negative && base.low > 0.0 && only_fractions {
            return;
        }
        let (low, high) = at_corners(format, (base.low, base.high), (first, last), libm::pow);
        let is_odd = is_integer && first % 2.0 != 0.0;
        if !(base.negative && is_odd) {
            results.add(low, high, false);
        }
        if base.negative && (is_odd || first != last) {
            results.add(-high, -low, false);
        }
    });
    // With an argument that is not finite, the result is a zero, 1, an infinity or NaN.
    let samples = |float: &Float| {
        let finite = float.pieces().flat_map(|piece| {
            let (first, last) = piece.bounds();
            let odd = if piece.negative { -1.0 } else { 1.0 };
            // 1 and -1 are the bases that differ from their neighbours. 1 and 2 stand for odd and even exponents.
            let inner = [odd, 2.0 * odd].into_iter().filter(move |_| first != last);
            [first, last].map(|end| end.clamp(f64::MIN, f64::MAX)).into_iter().chain(inner)
        });
        finite.chain(float.specials()).collect::<Vec<_>>()
    };
    for left in samples(base) {
        for right in samples(exponent).into_iter().filter(|right| !left.is_finite() || !right.is_finite()) {
            results.value.include_value(libm::pow(left, right));
        }
    }
    results.finish()
}

fn atan2(rise: &Float, run: &Float) -> FloatResult {
    let format = rise.format;
    let mut results = on_pieces(rise, run, |results, rise, run| {
        let (low, high) = at_corners(format, rise.bounds(), run.bounds(), libm::atan2);
        results.add(low, high, true);
    });
    if rise.may_be_infinite() || run.may_be_infinite() {
        let (_, half_turn) = format.around(PI);
        results.value.include(-half_turn, half_turn);
    }
    results.finish()
}

fn hypot(left: &Float, right: &Float) -> FloatResult {
    let format = left.format;
    let mut results = on_pieces(left, right, |results, left, right| {
        let (low, high) = at_corners(format, left.bounds(), right.bounds(), libm::hypot);
        results.add(low, high, left.high.max(right.high).is_finite());
    });
    results.value.infinities[0] = left.may_be_infinite() || right.may_be_infinite();
    results.finish()
}

/// A step in either direction.
fn next_after(start: &Float, direction: &Float) -> FloatResult {
    let format = start.format;
    let mut results = Results { value: start.without_finite(), may_fail: false };
    results.value.nan = start.nan.max(direction.nan);
    for (first, last) in start.pieces().map(Piece::bounds) {
        results.add(format.below(first), format.above(last), false);
    }
    for (sign, negative) in [(0, false), (1, true)] {
        results.value.infinities[sign] |= results.may_fail && direction.infinities[sign];
        if start.infinities[sign] {
            results.value.include_piece(Piece { negative, low: format.largest(), high: f64::INFINITY });
        }
    }
    results.finish()
}
