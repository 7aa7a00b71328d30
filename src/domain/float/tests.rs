//! Each operation against the processor's arithmetic, and against `rustc_apfloat` for the other formats.

use std::cmp::Ordering;

use proptest::prelude::*;
use rustc_apfloat::ieee::{BFloat, Double, Half, Quad, Single, X87DoubleExtended};
use rustc_apfloat::{Float as Ieee, FloatConvert};

use super::{Float, FloatFormat, FloatResult, Relations, math, math_arity};
use crate::domain::{Int, Lattice, Thresholds, laws};

fn double(value: f64) -> Float {
    Float::from_pattern(FloatFormat::Double, value.to_bits().into())
}

fn single(value: f32) -> Float {
    Float::from_pattern(FloatFormat::Single, value.to_bits().into())
}

fn hull(points: impl Iterator<Item = Float>) -> Float {
    points.reduce(|all, point| all.join(&point)).expect("a set has a member")
}

fn is_finite(point: &Float) -> bool {
    !point.may_be_nan() && !point.may_be_infinite()
}

fn covers(result: &FloatResult, operands: &[Float], real: Float) -> bool {
    if operands.iter().all(is_finite) && !is_finite(&real) {
        result.may_fail
    } else {
        result.may_succeed && real.leq(&result.value)
    }
}

fn value() -> impl Strategy<Value = f64> {
    const SIGNALLING: f64 = f64::from_bits(0x7ff0_0000_0000_0001);
    const EDGES: &[f64] = &[
        0.0,
        5e-324,
        f64::MIN_POSITIVE,
        1e-45,
        1e-38,
        6e-8,
        0.1,
        0.5,
        1.0,
        2.0,
        88.8,
        709.8,
        65504.0,
        65520.0,
        2147483648.0,
        9007199254740992.0,
        9223372036854775808.0,
        f32::MAX as f64,
        1e154,
        f64::MAX,
        f64::INFINITY,
        f64::NAN,
        SIGNALLING,
    ];
    let edge = || prop::sample::select(EDGES);
    let magnitude = prop_oneof![
        3 => edge(),
        1 => edge().prop_map(f64::next_up),
        1 => edge().prop_map(f64::next_down),
        2 => (0..24).prop_map(|halves| f64::from(halves) / 2.0),
        1 => (0..9).prop_map(|quarters| f64::from(quarters) * std::f64::consts::FRAC_PI_2),
        3 => 0.0..8.0,
        1 => 0.0..1000.0,
        1 => any::<u64>().prop_map(f64::from_bits),
    ];
    (magnitude, any::<bool>()).prop_map(|(value, negate)| if negate { -value } else { value })
}

/// Some values, and one between the first and the last.
fn values() -> impl Strategy<Value = Vec<f64>> {
    (prop::collection::vec(value(), 1..4), 0.0..1.0).prop_map(|(mut values, share): (Vec<f64>, f64)| {
        if let [first, .., last] = values[..] {
            values.push(first * share + last * (1.0 - share));
        }
        values
    })
}

/// Each a value, a power of two to scale it by, and a number of steps to take in the format.
type Seeds = Vec<(f64, i32, u8)>;

fn seeds() -> impl Strategy<Value = Seeds> {
    let scale = prop_oneof![6 => Just(0), 1 => -16400..16400, 1 => 15355..15362];
    prop::collection::vec((value(), scale, prop_oneof![Just(0), 0..3u8]), 1..4)
}

fn members<F: Ieee>(seeds: &Seeds) -> Vec<F>
where
    Double: FloatConvert<F>,
{
    let member = |&(value, scale, steps): &(f64, i32, u8)| {
        let start: F = Double::from_bits(value.to_bits().into()).convert(&mut false).value;
        (0..steps).fold(start.scalbn(scale), |value, _| value.next_up().value)
    };
    seeds.iter().map(member).collect()
}

fn check_format<F: FloatConvert<Single> + FloatConvert<X87DoubleExtended>>(
    format: FloatFormat,
    left: &Seeds,
    right: &Seeds,
) where
    Double: FloatConvert<F>,
{
    let point = |value: &F| Float::from_pattern(format, value.to_bits());
    let (left, right) = (members::<F>(left), members::<F>(right));
    let (a, b) = (hull(left.iter().map(point)), hull(right.iter().map(point)));
    let results = [a.add(&b), a.sub(&b), a.mul(&b), a.div(&b)];
    let fused = math("fma", &[a, b, b.negate()]).expect("fma exists");
    for (&x, &y) in left.iter().flat_map(|x| right.iter().map(move |y| (x, y))) {
        let operands = [point(&x), point(&y)];
        for (result, real) in results.iter().zip([x + y, x - y, x * y, x / y]) {
            assert!(covers(result, &operands, point(&real.value)), "{a:?}, {b:?}: {result:?} misses {x}, {y}");
        }
        for z in right.iter().map(|&z| -z) {
            let operands = [operands[0], operands[1], point(&z)];
            for real in [x.mul_add(y, z), (x * y).value + z] {
                assert!(covers(&fused, &operands, point(&real.value)), "{a:?}, {b:?}: {fused:?} misses {x}, {y}, {z}");
            }
        }
        let order = x.partial_cmp(&y);
        let [less, equal, greater] = [Ordering::Less, Ordering::Equal, Ordering::Greater].map(|is| order == Some(is));
        let refined = a.assume(Relations { less, equal, greater, unordered: order.is_none() }, &b);
        let kept = refined.is_some_and(|(a, b)| operands[0].leq(&a) && operands[1].leq(&b));
        assert!(kept, "{a:?} {order:?} {b:?}: {refined:?} misses {x}, {y}");
    }
    for x in left {
        check_unary(&a, x);
    }
    laws::check_order(&a, &b, &thresholds(&[-2.5, 0.1, 1.0, 1e30, 1e300]));
}

fn check_unary<F: FloatConvert<Single> + FloatConvert<X87DoubleExtended>>(set: &Float, x: F) {
    let point = |value: F| Float::from_pattern(set.format(), value.to_bits());
    let holds = |name: &str, holds: bool| assert!(holds, "{name} of {set:?} misses {x}");
    holds("square", covers(&set.square(), &[point(x)], point((x * x).value)));
    holds("negate", point(-x).leq(&set.negate()));
    holds("before_abs", point(x).leq(&set.before_abs(&point(x.abs()))));
    holds("to_bits", set.to_bits().contains(x.to_bits()));
    holds("from_bits", point(x).leq(&Float::from_bits(set.format(), &set.to_bits())));
    let (narrow, wide): (Single, X87DoubleExtended) = (x.convert(&mut false).value, x.convert(&mut false).value);
    for real in [
        Float::from_pattern(FloatFormat::Single, narrow.to_bits()),
        Float::from_pattern(FloatFormat::X87, wide.to_bits()),
    ] {
        holds("convert", covers(&set.convert(real.format()), &[point(x)], real));
        holds("before_convert", point(x).leq(&set.before_convert(&real)));
    }
    for bits in [2, 8, 32, 64, 128] {
        let (as_signed, as_unsigned) = (x.to_i128(bits).map(|int| int as u128), x.to_u128(bits));
        for (signed, real) in [(true, as_signed), (false, as_unsigned)] {
            let (ints, may_not_fit) = set.to_int(bits as u32, signed);
            let fits = !real.status.contains(rustc_apfloat::Status::INVALID_OP);
            holds("to_int", if fits { ints.contains(real.value) } else { may_not_fit });
        }
    }
}

fn check_from_int<F: Ieee>(format: FloatFormat, patterns: [u128; 2]) {
    let int = Int::constant(128, patterns[0]).join(&Int::constant(128, patterns[1]));
    for pattern in patterns {
        for (signed, real) in [(true, F::from_i128(pattern as i128)), (false, F::from_u128(pattern))] {
            let result = Float::from_int(format, &int, signed);
            assert!(covers(&result, &[], Float::from_pattern(format, real.value.to_bits())), "{int:?}: {result:?}");
        }
    }
}

fn thresholds(values: &[f64]) -> Thresholds {
    let mut thresholds = Thresholds::default();
    values.iter().for_each(|&value| thresholds.insert_float(value));
    thresholds
}

/// A name, and the function in both precisions. One of a single argument ignores the second.
type Function = (&'static str, fn(f64, f64) -> f64, fn(f32, f32) -> f32);

/// The standard library calls the system's, which the domain does not use. `libm` fills in for what it lacks.
fn functions() -> Vec<Function> {
    macro_rules! system {
        ($($name:literal $method:ident $(($y:ident))?),*) => {
            [$(($name, system!(@ $method $($y)?), system!(@ $method $($y)?))),*]
        };
        (@ $method:ident) => { |x, _| x.$method() };
        (@ $method:ident $y:ident) => { |x, $y| x.$method($y) };
    }
    macro_rules! portable {
        ($($double:ident $single:ident),*) => {
            [$((stringify!($double), |x, _| libm::$double(x), |x, _| libm::$single(x))),*]
        };
    }
    let system: [Function; 31] = system!(
        "fabs" abs, "floor" floor, "ceil" ceil, "trunc" trunc, "round" round, "rint" round_ties_even,
        "nearbyint" round_ties_even, "sqrt" sqrt, "cbrt" cbrt, "exp" exp, "exp2" exp2, "expm1" exp_m1, "log" ln,
        "log2" log2, "log10" log10, "log1p" ln_1p, "sin" sin, "cos" cos, "tan" tan, "asin" asin, "acos" acos, "atan" atan,
        "sinh" sinh, "cosh" cosh, "tanh" tanh, "fmin" min(y), "fmax" max(y), "copysign" copysign(y), "pow" powf(y),
        "atan2" atan2(y), "hypot" hypot(y)
    );
    let portable: [Function; 11] = portable!(
        asinh asinhf, atanh atanhf, exp10 exp10f, erf erff, erfc erfcf, tgamma tgammaf, lgamma lgammaf,
        j0 j0f, j1 j1f, y0 y0f, y1 y1f
    );
    let others: [Function; 8] = [
        // `libm` gives a number for some negative arguments.
        (
            "acosh",
            |x, _| if x < 1.0 { f64::NAN } else { libm::acosh(x) },
            |x, _| if x < 1.0 { f32::NAN } else { libm::acoshf(x) },
        ),
        ("fmod", |x, y| x % y, |x, y| x % y),
        ("remainder", libm::remainder, libm::remainderf),
        ("fdim", libm::fdim, libm::fdimf),
        ("nextafter", libm::nextafter, libm::nextafterf),
        ("fmaximum", libm::fmaximum, libm::fmaximumf),
        ("fminimum", libm::fminimum, libm::fminimumf),
        ("logb", |x, _| logb(x), |x, _| logb(x.into()) as f32),
    ];
    [&system[..], &portable, &others].concat()
}

fn logb(value: f64) -> f64 {
    if value.is_finite() && value != 0.0 { (libm::frexp(value).1 - 1).into() } else { value.abs().log2() }
}

/// `real` gives nothing where it does not know the result.
fn check_function<T: Copy>(
    name: &str,
    values: [&[T]; 2],
    point: impl Fn(T) -> Float,
    real: impl Fn(T, T) -> Option<T>,
) {
    let arity = math_arity(name).expect("the function exists");
    let sets = values.map(|values| hull(values.iter().map(|&value| point(value))));
    let result = math(name, &sets[..arity]).expect("the function exists");
    for (&x, &y) in values[0].iter().flat_map(|x| values[1].iter().map(move |y| (x, y))) {
        let (operands, Some(real)) = (&[point(x), point(y)][..arity], real(x, y).map(&point)) else { continue };
        assert!(covers(&result, operands, real), "{name} {sets:?} = {result:?} misses {real:?} from {operands:?}");
    }
}

fn check_operators<T>(values: [&[T]; 2], point: fn(T) -> Float, real: fn(T, T) -> [T; 4])
where
    T: Copy,
{
    let [a, b] = values.map(|values| hull(values.iter().map(|&value| point(value))));
    let results = [a.add(&b), a.sub(&b), a.mul(&b), a.div(&b)];
    for (&x, &y) in values[0].iter().flat_map(|x| values[1].iter().map(move |y| (x, y))) {
        for (result, real) in results.iter().zip(real(x, y).map(point)) {
            assert!(covers(result, &[point(x), point(y)], real), "{a:?}, {b:?}: {result:?} misses {real:?}");
            if values.iter().all(|values| values.len() == 1) && is_finite(&real) {
                assert_eq!(*result, FloatResult { value: real, may_fail: false, may_succeed: true });
            }
        }
    }
}

fn singles(values: &[f64]) -> Vec<f32> {
    values.iter().map(|&value| value as f32).collect()
}

proptest! {
    #![proptest_config(ProptestConfig::with_cases(ProptestConfig::default().cases * 10))]

    #[test]
    fn patterns_decode_as_the_processor_reads_them(value in value()) {
        for (point, value) in [(double(value), value), (single(value as f32), (value as f32).into())] {
            prop_assert_eq!(point.finite_bounds(), value.is_finite().then_some((value, value)));
            prop_assert_eq!((point.may_be_nan(), point.may_be_infinite()), (value.is_nan(), value.is_infinite()));
        }
        for format in [FloatFormat::Single, FloatFormat::Half, FloatFormat::X87] {
            let (low, high) = Float::range(format, value, value).finite_bounds().unwrap_or((f64::NAN, f64::NAN));
            prop_assert!(value.is_nan() || value.abs() > format.largest() || low <= value && value <= high);
        }
    }

    #[test]
    fn arithmetic_covers_the_processor(left in values(), right in values()) {
        check_operators([&left, &right], double, |x, y| [x + y, x - y, x * y, x / y]);
        check_operators([&singles(&left), &singles(&right)], single, |x, y| [x + y, x - y, x * y, x / y]);
    }

    #[test]
    fn operations_cover_each_ieee_format(left in seeds(), right in seeds()) {
        check_format::<Half>(FloatFormat::Half, &left, &right);
        check_format::<BFloat>(FloatFormat::BFloat, &left, &right);
        check_format::<Single>(FloatFormat::Single, &left, &right);
        check_format::<Double>(FloatFormat::Double, &left, &right);
        check_format::<X87DoubleExtended>(FloatFormat::X87, &left, &right);
        check_format::<Quad>(FloatFormat::Quad, &left, &right);
    }

    #[test]
    fn integers_round_once(digits in any::<[i32; 2]>(), cut in 0..32u32, scale in 0..97u32, offset in -1..2i128) {
        let patterns = digits.map(|digits| ((i128::from(digits >> cut) << scale).wrapping_add(offset)) as u128);
        check_from_int::<Half>(FloatFormat::Half, patterns);
        check_from_int::<BFloat>(FloatFormat::BFloat, patterns);
        check_from_int::<Single>(FloatFormat::Single, patterns);
        check_from_int::<Double>(FloatFormat::Double, patterns);
        check_from_int::<Quad>(FloatFormat::Quad, patterns);
    }

    #[test]
    fn functions_cover_a_library(left in values(), right in values()) {
        for (name, on_doubles, on_singles) in functions() {
            check_function(name, [&left, &right], double, |x, y| Some(on_doubles(x, y)));
            check_function(name, [&singles(&left), &singles(&right)], single, |x, y| Some(on_singles(x, y)));
            // A normal double result is close enough to the wide one to lie within its bounds.
            let wide = |value| double(value).convert(FloatFormat::X87).value;
            check_function(name, [&left, &right], wide, |x, y| Some(on_doubles(x, y)).filter(|z| z.is_normal() || z.is_nan()));
        }
    }

    #[test]
    fn widening_ends(start in values(), step in value(), stops in values()) {
        for format in [FloatFormat::Single, FloatFormat::Double, FloatFormat::X87, FloatFormat::DoubleDouble] {
            let [start, step] = [hull(start.iter().map(|&x| double(x))), double(step)].map(|x| x.convert(format).value);
            let next = |float: &Float| float.add(&step).value.join(&float.mul(&step).value);
            prop_assert!(start.leq(&laws::stabilize(start, &thresholds(&stops), next)));
        }
    }
}

const GREATER: Relations = Relations { less: false, equal: false, greater: true, unordered: false };

fn range(low: f64, high: f64) -> Float {
    Float::range(FloatFormat::Double, low, high)
}

fn call(name: &str, arguments: &[Float]) -> FloatResult {
    math(name, arguments).expect("the function exists")
}

#[test]
fn a_test_of_the_magnitude_guards_a_division() {
    let divisor = range(-10.0, 10.0);
    assert!(double(1.0).div(&divisor).may_fail);
    let (magnitude, _) = call("fabs", &[divisor]).value.assume(GREATER, &double(0.5)).expect("it can be greater");
    let quotient = double(1.0).div(&divisor.before_abs(&magnitude));
    assert!(!quotient.may_fail && quotient.value.leq(&range(-2.0, 2.0)));
}

#[test]
fn certain_failures_do_not_succeed() {
    let failures = [
        double(1.0).div(&double(0.0)),
        double(f64::MAX).mul(&double(2.0)),
        double(1e300).convert(FloatFormat::Single),
        call("sqrt", &[range(-2.0, -1.0)]),
        call("log", &[double(0.0)]),
        call("exp", &[double(1000.0)]),
        call("pow", &[double(-2.0), double(0.5)]),
    ];
    for result in failures {
        assert!(result.may_fail && !result.may_succeed, "{result:?}");
    }
}

#[test]
fn common_idioms_are_precise() {
    let any = Float::top(FloatFormat::Double);
    let clamped = call("fmin", &[call("fmax", &[any, double(0.0)]).value, double(9.0)]).value;
    assert_eq!(clamped.to_int(32, true), (Int::range(32, 0, 9), false));
    assert_eq!(call("fmod", &[range(0.0, 1e9), double(360.0)]).value.to_int(32, true), (Int::range(32, 0, 359), false));
    assert_eq!(call("sin", &[range(-1e9, 1e9)]).value, range(-1.0, 1.0));
    assert!(!call("sqrt", &[range(-3.0, 4.0).square().value]).may_fail);
    assert!(!call("pow", &[range(-3.0, 4.0), double(2.0)]).may_fail);
    assert_eq!(range(1.0, 2.0).widen(&range(1.0, 3.0), &thresholds(&[7.5])), range(1.0, 7.5));
    let wide = double(1e300).convert(FloatFormat::X87).value.square();
    assert!(!wide.may_fail && wide.value.convert(FloatFormat::Double).may_fail);
}

#[test]
fn a_pair_of_doubles_is_its_sum_in_either_order() {
    let pair = |first: f64, second: f64| {
        Float::from_pattern(FloatFormat::DoubleDouble, u128::from(first.to_bits()) | u128::from(second.to_bits()) << 64)
    };
    assert_eq!(pair(1.5, 0.0).add(&pair(0.0, 2.0)).value.finite_bounds(), Some((3.5, 3.5)));
    assert!(pair(1.0, 1e-30).assume(GREATER, &pair(1.0, 0.0)).is_some());
    assert!(pair(f64::INFINITY, 0.0).may_be_infinite() && pair(0.0, f64::NAN).may_be_nan());
    assert!(pair(1e300, 0.0).square().may_fail);
}

#[test]
fn descriptions_are_short() {
    assert_eq!(single(0.1).describe(), "0.1");
    assert_eq!(range(-1.0, 1e30).describe(), "[-1, 1e30]");
    assert_eq!(range(0.0, 2.0).join(&double(f64::NAN)).describe(), "[0, 2] or NaN");
    assert_eq!(range(-2.0, -1.0).join(&double(3.0)).join(&double(f64::INFINITY)).describe(), "[-2, -1] or 3 or +inf");
}
