//! The functions of `math.h` from floats to a float, by the names of their `double` forms.

mod binary;
mod unary;

use super::arithmetic::{Results, Rounded};
use super::{Float, FloatFormat, FloatResult, Piece};

/// How far the target's library may be from the exact result.
const LIBRARY_ERROR_ULPS: f64 = 16.0;

pub fn math_arity(name: &str) -> Option<usize> {
    match name {
        "fma" => Some(3),
        _ if unary::named(name).is_some() => Some(1),
        _ => binary::named(name).map(|_| 2),
    }
}

/// The result has the format of the first argument. `None` if no function has this name and arity.
pub fn math(name: &str, arguments: &[Float]) -> Option<FloatResult> {
    if math_arity(name)? != arguments.len() {
        return None;
    }
    let first = &arguments[0];
    if arguments.iter().any(Float::is_empty) {
        return Some(Results::new(first.format).finish());
    }
    let mut may_fail = false;
    let mut argument = |index: usize| {
        let converted = arguments[index].convert(first.format);
        may_fail |= converted.may_fail;
        converted.value
    };
    let result = match arguments {
        [_] => unary::named(name)?.apply(first),
        // Its second argument is a `long double`, and gives only a direction.
        [_, direction] if name == "nexttoward" => binary::named(name)?(first, direction),
        [_, _] => binary::named(name)?(first, &argument(1)),
        _ => multiply_add(first, &argument(1), &argument(2)),
    };
    Some(FloatResult::new(result.value, may_fail || result.may_fail))
}

/// Covers the fused operation and the one that rounds twice, since a compiler may choose either for `a * b + c`.
fn multiply_add(left: &Float, right: &Float, addend: &Float) -> FloatResult {
    let format = left.format;
    let rounded = left.mul(right);
    let mut products = rounded.value;
    // An exact product lies between two neighbours in the format, or beyond them all on the side of its sign.
    let mut beyond = [false; 2];
    for left in left.pieces() {
        for right in right.pieces() {
            let negative = left.negative != right.negative;
            let low = format.down(Rounded::product(left.low, right.low).floor());
            let high = format.up(Rounded::product(left.high, right.high).ceiling());
            beyond[usize::from(negative)] |= high > format.limit();
            products.include_piece(Piece { negative, low, high });
        }
    }
    let sum = products.add(addend);
    let mut value = sum.value;
    if let Some((low, high)) = value.finite_bounds().filter(|_| beyond.contains(&true)) {
        value.include(if beyond[1] { f64::NEG_INFINITY } else { low }, if beyond[0] { f64::INFINITY } else { high });
    }
    if rounded.may_fail && addend.may_be_infinite() {
        value.include_value(f64::NAN);
    }
    FloatResult::new(value, rounded.may_fail || sum.may_fail || beyond.contains(&true))
}

impl FloatFormat {
    /// Bounds for what a library returns where the result is about `value`. It never gets the sign wrong.
    fn around(self, value: f64) -> (f64, f64) {
        let magnitude = value.abs();
        let error = LIBRARY_ERROR_ULPS * (magnitude.min(f64::MAX) * self.epsilon()).max(self.above(0.0));
        let least = if self.is_wide() { magnitude.min(f64::MAX) } else { magnitude } - error;
        // No result comes back from so far beyond the range.
        let low = if least > self.limit() { f64::INFINITY } else { self.down(least.max(0.0)) };
        Piece { negative: value.is_sign_negative(), low, high: self.up(magnitude + error) }.bounds()
    }
}

/// The least interval around some intervals, where -0 is less than +0.
fn hull(intervals: impl IntoIterator<Item = (f64, f64)>) -> (f64, f64) {
    intervals.into_iter().fold((f64::INFINITY, f64::NEG_INFINITY), |(low, high), (first, last)| {
        (std::cmp::min_by(low, first, f64::total_cmp), std::cmp::max_by(high, last, f64::total_cmp))
    })
}
