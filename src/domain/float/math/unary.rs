//! Functions of one argument.

use std::f64::consts::{FRAC_PI_2, PI};

use super::{Float, FloatFormat, FloatResult, Piece, Results, hull};

const EVERYTHING: (f64, f64) = (f64::NEG_INFINITY, f64::INFINITY);
const UNIT: (f64, f64) = (-1.0, 1.0);
const NOT_NEGATIVE: (f64, f64) = (0.0, f64::INFINITY);

#[derive(Clone, Copy)]
pub(super) struct Unary {
    evaluate: fn(f64) -> f64,
    shape: Shape,
    accuracy: Accuracy,
    /// It fails outside of this, and at each end where it has a pole.
    domain: (f64, f64),
    /// Even a library's result is within this.
    range: (f64, f64),
    /// It grows fast enough to overflow a wide format.
    steep: bool,
}

#[derive(Clone, Copy)]
enum Shape {
    /// On the arguments of each sign.
    Monotone,
    /// As `Monotone`, with a pole at zero.
    Exponent,
    /// It is 1 at this argument, and has a period of 2π.
    Wave(f64),
    Tangent,
    /// It has poles at the integers up to 0, and then one minimum, at [`GAMMA_MINIMUM`].
    Gamma,
    /// It rises from a pole at zero, and then stays between -1 and 1.
    Fading,
    /// Only its domain and range are known.
    Irregular,
}

const GAMMA_MINIMUM: f64 = 1.461_632_144_968_362_3;

/// No `double` is near enough to a pole for its tangent to reach this.
const TANGENT_LIMIT: f64 = 1e19;

#[derive(Clone, Copy)]
enum Accuracy {
    Exact,
    CorrectlyRounded,
    Approximate,
}

pub(super) fn named(name: &str) -> Option<Unary> {
    let plain = |evaluate| Unary {
        evaluate,
        shape: Shape::Monotone,
        accuracy: Accuracy::Approximate,
        domain: EVERYTHING,
        range: EVERYTHING,
        steep: false,
    };
    let exact = |evaluate| Unary { accuracy: Accuracy::Exact, ..plain(evaluate) };
    let steep = |evaluate, least| Unary { steep: true, range: (least, f64::INFINITY), ..plain(evaluate) };
    let on = |domain, evaluate| Unary { domain, ..plain(evaluate) };
    let within = |range, shape, evaluate| Unary { range, shape, ..plain(evaluate) };
    Some(match name {
        "fabs" => exact(f64::abs),
        "floor" => exact(f64::floor),
        "ceil" => exact(f64::ceil),
        "trunc" => exact(f64::trunc),
        "round" => exact(f64::round),
        "rint" | "nearbyint" | "roundeven" => exact(f64::round_ties_even),
        "logb" => Unary { shape: Shape::Exponent, ..exact(logb) },
        "sqrt" => Unary { accuracy: Accuracy::CorrectlyRounded, ..on(NOT_NEGATIVE, f64::sqrt) },
        "cbrt" => plain(libm::cbrt),
        "exp" => steep(libm::exp, 0.0),
        "exp2" => steep(libm::exp2, 0.0),
        "exp10" => steep(libm::exp10, 0.0),
        "expm1" => steep(libm::expm1, -1.0),
        "log" => on(NOT_NEGATIVE, libm::log),
        "log2" => on(NOT_NEGATIVE, libm::log2),
        "log10" => on(NOT_NEGATIVE, libm::log10),
        "log1p" => on((-1.0, f64::INFINITY), libm::log1p),
        "sin" => within(UNIT, Shape::Wave(FRAC_PI_2), libm::sin),
        "cos" => within(UNIT, Shape::Wave(0.0), libm::cos),
        "tan" => within(EVERYTHING, Shape::Tangent, libm::tan),
        "asin" => on(UNIT, libm::asin),
        "acos" => on(UNIT, libm::acos),
        "atan" => plain(libm::atan),
        "sinh" => steep(libm::sinh, f64::NEG_INFINITY),
        "cosh" => steep(libm::cosh, 1.0),
        "tanh" => within(UNIT, Shape::Monotone, libm::tanh),
        "asinh" => plain(libm::asinh),
        "acosh" => on((1.0, f64::INFINITY), libm::acosh),
        "atanh" => on(UNIT, libm::atanh),
        "erf" => within(UNIT, Shape::Monotone, libm::erf),
        "erfc" => within((0.0, 2.0), Shape::Monotone, libm::erfc),
        "tgamma" => Unary { shape: Shape::Gamma, ..steep(libm::tgamma, f64::NEG_INFINITY) },
        "lgamma" => Unary { shape: Shape::Gamma, ..steep(libm::lgamma, f64::NEG_INFINITY) },
        "j0" => within(UNIT, Shape::Irregular, libm::j0),
        "j1" => within(UNIT, Shape::Irregular, libm::j1),
        "y0" => Unary { shape: Shape::Fading, ..on(NOT_NEGATIVE, libm::y0) },
        "y1" => Unary { shape: Shape::Fading, steep: true, ..on(NOT_NEGATIVE, libm::y1) },
        _ => return None,
    })
}

fn logb(value: f64) -> f64 {
    match value.abs() {
        0.0 => f64::NEG_INFINITY,
        magnitude if magnitude.is_finite() => libm::ilogb(magnitude).into(),
        special => special,
    }
}

impl Unary {
    pub fn apply(&self, argument: &Float) -> FloatResult {
        let mut results = Results::new(argument.format);
        results.value.nan = argument.nan;
        for special in argument.specials() {
            let in_domain = (self.domain.0..=self.domain.1).contains(&special);
            let result = if in_domain { (self.evaluate)(special) } else { f64::NAN };
            if result.is_finite() {
                // A zero that is only a limit has either sign, from one library to the next.
                let (low, high) = self.at(argument.format, special);
                results.value.include(if low == 0.0 && self.range.0 < 0.0 { -0.0 } else { low }, high);
            } else {
                results.value.include_value(result);
            }
        }
        for piece in argument.pieces() {
            if let Some((first, last)) = self.restrict(piece, &mut results) {
                let (low, high) = self.over(argument.format, first, last, &mut results.may_fail);
                results.add(low, high, !self.steep);
            }
        }
        results.finish()
    }

    /// The bounds of the arguments for which it is defined.
    fn restrict(&self, piece: Piece, results: &mut Results) -> Option<(f64, f64)> {
        let format = results.value.format;
        let (mut first, mut last) = piece.bounds();
        let (least, greatest) = match self.shape {
            Shape::Exponent if piece.negative => (f64::NEG_INFINITY, -0.0),
            Shape::Exponent => NOT_NEGATIVE,
            _ => self.domain,
        };
        let is_pole = |end: f64| end.is_finite() && !(self.evaluate)(end).is_finite();
        if first < least || first == least && is_pole(least) {
            results.may_fail = true;
            if last < least || last == least && is_pole(least) {
                return None;
            }
            first = if is_pole(least) { format.past(least) } else { least.copysign(last) };
        }
        if last > greatest || last == greatest && is_pole(greatest) {
            results.may_fail = true;
            if first > greatest || first == greatest && is_pole(greatest) {
                return None;
            }
            last = if is_pole(greatest) { -format.past(-greatest) } else { greatest };
        }
        Some((first, last))
    }

    /// Bounds for the results on arguments of one sign.
    fn over(&self, format: FloatFormat, first: f64, last: f64, may_fail: &mut bool) -> (f64, f64) {
        let ends = || hull([self.at(format, first), self.at(format, last)]);
        // Whether `phase` plus a multiple of `period` may lie between them. The margin outweighs the rounding errors.
        let passes = |phase: f64, period: f64| {
            let turns = |argument: f64| (argument - phase) / period;
            first != last
                && (first.abs().max(last.abs()) > 1e8 || (turns(first) - 1e-6).ceil() <= (turns(last) + 1e-6).floor())
        };
        match self.shape {
            Shape::Monotone | Shape::Exponent => ends(),
            Shape::Wave(crest) => match (passes(crest + PI, 2.0 * PI), passes(crest, 2.0 * PI)) {
                (true, true) => UNIT,
                (has_trough, has_crest) => {
                    let (low, high) = ends();
                    (if has_trough { -1.0 } else { low }, if has_crest { 1.0 } else { high })
                }
            },
            Shape::Tangent if passes(FRAC_PI_2, PI) => {
                let limit = if format.is_wide() { f64::INFINITY } else { format.up(TANGENT_LIMIT) };
                (-limit, limit)
            }
            Shape::Tangent => ends(),
            Shape::Gamma if first.is_sign_negative() => {
                *may_fail = true;
                EVERYTHING
            }
            Shape::Gamma => hull([ends(), self.at(format, GAMMA_MINIMUM.clamp(first, last))]),
            Shape::Fading => hull([self.at(format, first), UNIT]),
            Shape::Irregular => self.range,
        }
    }

    /// Bounds for the result on one argument.
    fn at(&self, format: FloatFormat, argument: f64) -> (f64, f64) {
        let result = (self.evaluate)(argument);
        let (low, high) = match self.accuracy {
            Accuracy::Exact => (result, result),
            // C requires such results as exp(0) = 1 and sin(0) = 0.
            _ if argument == 0.0 && (result == 0.0 || result == 1.0) => (result, result),
            Accuracy::CorrectlyRounded if !format.is_wide() => (format.nearest(result), format.nearest(result)),
            Accuracy::CorrectlyRounded | Accuracy::Approximate => format.around(result),
        };
        (low.clamp(self.range.0, self.range.1), high.clamp(self.range.0, self.range.1))
    }
}
