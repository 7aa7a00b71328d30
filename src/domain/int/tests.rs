//! Each operation against concrete execution.

use proptest::prelude::*;

use super::{Arithmetic, Comparison, Int, ones};
use crate::domain::{Lattice, Thresholds, laws};

/// A set, and some of its members.
#[derive(Clone, Debug)]
struct Sample {
    int: Int,
    members: Vec<u128>,
}

fn signed(bits: u32, pattern: u128) -> i128 {
    (if pattern >> (bits - 1) == 1 { pattern | !ones(bits) } else { pattern }) as i128
}

fn count(bits: u32, pattern: u128) -> Option<u32> {
    (pattern < bits.into()).then_some(pattern as u32)
}

type Backward = fn(&Int, &Int, &Int) -> Int;
/// A name, the abstract operation, the concrete one on a width and two patterns, and the backward one.
type Binary = (&'static str, fn(&Int, &Int) -> Int, fn(u32, u128, u128) -> Option<u128>, Option<Backward>);

const BINARY: [Binary; 13] = [
    ("add", Int::add, |_, x, y| Some(x.wrapping_add(y)), None),
    ("sub", Int::sub, |_, x, y| Some(x.wrapping_sub(y)), None),
    ("mul", Int::mul, |_, x, y| Some(x.wrapping_mul(y)), None),
    ("udiv", Int::unsigned_div, |_, x, y| x.checked_div(y), None),
    ("sdiv", Int::signed_div, |n, x, y| (y != 0).then(|| signed(n, x).wrapping_div(signed(n, y)) as u128), None),
    ("urem", Int::unsigned_rem, |_, x, y| x.checked_rem(y), Some(|x, y, z| x.before_rem(y, z, false))),
    (
        "srem",
        Int::signed_rem,
        |n, x, y| (y != 0).then(|| signed(n, x).wrapping_rem(signed(n, y)) as u128),
        Some(|x, y, z| x.before_rem(y, z, true)),
    ),
    ("shl", Int::shl, |n, x, y| Some(x << count(n, y)?), None),
    ("lshr", Int::logical_shr, |n, x, y| Some(x >> count(n, y)?), Some(|x, y, z| x.before_shr(y, z, false))),
    (
        "ashr",
        Int::arithmetic_shr,
        |n, x, y| Some((signed(n, x) >> count(n, y)?) as u128),
        Some(|x, y, z| x.before_shr(y, z, true)),
    ),
    ("and", Int::and, |_, x, y| Some(x & y), Some(Int::before_and)),
    ("or", Int::or, |_, x, y| Some(x | y), None),
    ("xor", Int::xor, |_, x, y| Some(x ^ y), None),
];

type Unary = (&'static str, fn(&Int) -> Int, fn(u32, u128) -> u128);

const UNARY: [Unary; 6] = [
    ("square", Int::square, |_, x| x.wrapping_mul(x)),
    ("count_ones", Int::count_ones, |_, x| x.count_ones().into()),
    ("leading_zeros", Int::leading_zeros, |n, x| (0..n).rev().take_while(|bit| x >> bit & 1 == 0).count() as u128),
    ("trailing_zeros", Int::trailing_zeros, |n, x| x.trailing_zeros().min(n).into()),
    ("swap_bytes", Int::swap_bytes, |n, x| (0..n / 8).fold(0, |all, byte| all << 8 | x >> (8 * byte) & 0xff)),
    ("reverse_bits", Int::reverse_bits, |n, x| (0..n).fold(0, |all, bit| all << 1 | x >> bit & 1)),
];

type Relation = fn(u32, u128, u128) -> bool;

const COMPARISONS: [(Comparison, Relation); 6] = [
    (Comparison::Equal, |_, x, y| x == y),
    (Comparison::NotEqual, |_, x, y| x != y),
    (Comparison::SignedLess, |n, x, y| signed(n, x) < signed(n, y)),
    (Comparison::SignedLessOrEqual, |n, x, y| signed(n, x) <= signed(n, y)),
    (Comparison::UnsignedLess, |_, x, y| x < y),
    (Comparison::UnsignedLessOrEqual, |_, x, y| x <= y),
];

/// With the left operand at the top of a 128-bit word, the word overflows when the narrower type does.
fn overflows(bits: u32, operation: Arithmetic, is_signed: bool, x: u128, y: u128) -> Option<bool> {
    let (left, right) = (x << (128 - bits), y << (128 - bits));
    Some(match (operation, is_signed) {
        (Arithmetic::Add, false) => left.overflowing_add(right).1,
        (Arithmetic::Sub, false) => left.overflowing_sub(right).1,
        (Arithmetic::Mul, false) => left.overflowing_mul(y).1,
        (Arithmetic::Shl, false) => left.leading_zeros() < count(bits, y)?,
        (Arithmetic::Add, true) => (left as i128).overflowing_add(right as i128).1,
        (Arithmetic::Sub, true) => (left as i128).overflowing_sub(right as i128).1,
        (Arithmetic::Mul, true) => (left as i128).overflowing_mul(signed(bits, y)).1,
        (Arithmetic::Shl, true) => left.leading_zeros() <= count(bits, y)?,
    })
}

fn check_queries(Sample { int, members }: &Sample) {
    let bits = int.bits();
    for &x in members {
        let value = signed(bits, x);
        assert!(int.contains(x), "{int:?} lacks {x}");
        assert!(int.signed_bounds().is_some_and(|(low, high)| (low..=high).contains(&value)), "{int:?}");
        assert!(int.unsigned_bounds().is_some_and(|(low, high)| (low..=high).contains(&x)), "{int:?}");
        let on_grid = |origin: i128, stride: u128| value.abs_diff(origin).is_multiple_of(stride);
        assert!(int.halves().any(|(low, high, stride)| (low..=high).contains(&value) && on_grid(low, stride)));
        assert!(on_grid(signed(bits, members[0]), int.stride()), "{int:?}");
        assert!(if x == 0 { int.may_be_zero() } else { int.may_be_nonzero() }, "{int:?}");
        let rest = int.without(x);
        assert!(rest.leq(int) && members.iter().all(|&y| y == x || rest.contains(y)), "{int:?} without {x}");
    }
}

fn check_unary(sample @ Sample { int, members }: &Sample) {
    check_queries(sample);
    for (name, operation, concrete) in UNARY {
        let result = operation(int);
        for &x in members {
            assert!(result.contains(concrete(int.bits(), x)), "{name} {int:?} = {result:?} misses {x}");
        }
    }
}

/// `wanted` has the width of the result.
fn check_conversions(Sample { int, members }: &Sample, wanted: &Int) {
    let bits = wanted.bits();
    for (extends_sign, result) in [(false, int.resize(bits)), (true, int.sign_extend(bits))] {
        let before =
            |wanted: &Int| if extends_sign { int.before_sign_extend(wanted) } else { int.before_resize(wanted) };
        for &x in members {
            let z = if extends_sign { signed(int.bits(), x) as u128 } else { x };
            assert!(result.contains(z), "{int:?} as {result:?} misses {x}");
            for wanted in [*wanted, wanted.join(&Int::constant(bits, z)), Int::constant(bits, z)] {
                let part = before(&wanted);
                assert!(part.leq(int) && (!wanted.contains(z) || part.contains(x)), "{int:?} as {wanted:?}: {part:?}");
            }
        }
    }
}

fn check_binary(left: &Sample, right: &Sample, wanted: &Int) {
    let (a, b, bits) = (&left.int, &right.int, left.int.bits());
    let pairs: Vec<_> = left.members.iter().flat_map(|&x| right.members.iter().map(move |&y| (x, y))).collect();
    for (name, operation, concrete, backward) in BINARY {
        let result = operation(a, b);
        let cases: Vec<_> = pairs.iter().filter_map(|&(x, y)| Some((x, concrete(bits, x, y)?))).collect();
        assert!(cases.iter().all(|&(_, z)| result.contains(z)), "{a:?} {name} {b:?} = {result:?}");
        if a.count() == 1 && b.count() == 1 {
            assert_eq!(result.count(), u128::from(!cases.is_empty()), "{a:?} {name} {b:?} = {result:?}");
        }
        let (Some(backward), Some(&(_, z))) = (backward, cases.get(cases.len() / 2)) else { continue };
        for wanted in [*wanted, wanted.join(&Int::constant(bits, z)), Int::constant(bits, z)] {
            let part = backward(a, b, &wanted);
            let kept = cases.iter().all(|&(x, z)| !wanted.contains(z) || part.contains(x));
            assert!(kept && part.leq(a), "{a:?} {name} {b:?} in {wanted:?} leaves {part:?}");
        }
    }
    for operation in [Arithmetic::Add, Arithmetic::Sub, Arithmetic::Mul, Arithmetic::Shl] {
        for is_signed in [false, true] {
            let flag = a.overflows(operation, b, is_signed);
            let mut flags = pairs.iter().filter_map(|&(x, y)| overflows(bits, operation, is_signed, x, y));
            assert!(flags.all(|real| flag.contains(real.into())), "{a:?} {operation:?} {b:?}, {is_signed}: {flag:?}");
        }
    }
    for (comparison, holds) in COMPARISONS {
        let refined = a.assume(comparison, b);
        let kept = |&(x, y): &(u128, u128)| refined.is_some_and(|(a, b)| a.contains(x) && b.contains(y));
        assert!(pairs.iter().filter(|(x, y)| holds(bits, *x, *y)).all(kept), "{a:?} {comparison:?} {b:?}: {refined:?}");
    }
    let both = a.meet(b);
    assert!(both.leq(a) && left.members.iter().all(|&x| !b.contains(x) || both.contains(x)), "{a:?} meet {b:?}");
    assert!(!a.leq(b) || left.members.iter().all(|&x| b.contains(x)), "{a:?} leq {b:?}");
    laws::check_order(a, b, &thresholds(&[-3, 2, 5, 100, 1 << 70]));
}

fn thresholds(values: &[i128]) -> Thresholds {
    let mut thresholds = Thresholds::default();
    values.iter().for_each(|&value| thresholds.insert_int(value));
    thresholds
}

/// Each value of the domain, with all of its members.
fn every_sample(bits: u32) -> Vec<Sample> {
    let half = |start: u128| {
        let end = start + (1 << (bits - 1));
        let mut sets = vec![Vec::new()];
        for low in start..end {
            for high in low..end {
                let strides = (1..=(high - low).max(1)).filter(|stride| (high - low) % stride == 0);
                sets.extend(strides.map(|stride| (low..=high).step_by(stride as usize).collect()));
            }
        }
        sets
    };
    let (uppers, lowers) = (half(0), half(1 << (bits - 1)));
    let sets = uppers.iter().flat_map(|upper| lowers.iter().map(|lower| [&upper[..], lower].concat()));
    sets.map(|members| Sample { int: hull(bits, &members), members }).collect()
}

fn hull(bits: u32, members: &[u128]) -> Int {
    members.iter().fold(Int::empty(bits), |int, &member| int.join(&Int::constant(bits, member)))
}

fn pattern() -> impl Strategy<Value = u128> {
    let near_power = (0..128u32, -3..4i128).prop_map(|(bit, offset)| (1u128 << bit).wrapping_add_signed(offset));
    let edge = (prop::sample::select(&[7u32, 31, 63, 64, 127][..]), -3..4i128);
    let magnitude = prop_oneof![
        0..40u128,
        near_power,
        edge.prop_map(|(bit, offset)| (1u128 << bit).wrapping_add_signed(offset)),
        (any::<u128>(), 0..128u32).prop_map(|(value, cut)| value >> cut),
    ];
    (magnitude, any::<bool>()).prop_map(|(value, negate)| if negate { value.wrapping_neg() } else { value })
}

/// One or two arithmetic progressions, each by a start, a stride and some indices.
fn members() -> impl Strategy<Value = Vec<u128>> {
    let indices = prop::collection::vec(prop_oneof![4 => 0..9u128, 1 => pattern()], 1..5);
    let progression = (pattern(), prop_oneof![0..13u128, pattern()], indices).prop_map(|(start, stride, indices)| {
        indices.into_iter().map(|index| start.wrapping_add(stride.wrapping_mul(index))).collect::<Vec<_>>()
    });
    prop::collection::vec(progression, 1..3).prop_map(|progressions| progressions.concat())
}

/// Adds the ends of each half and their neighbours, which are where mistakes show.
fn sample(bits: u32, mut members: Vec<u128>) -> Sample {
    let int = hull(bits, &members);
    assert!(members.iter().all(|member| int.contains(*member)), "{int:?} lacks one of {members:?}");
    members.extend(int.spans().flat_map(|span| [span.low, span.high, span.low + span.stride, span.high - span.stride]));
    members.iter_mut().for_each(|member| *member &= ones(bits));
    members.retain(|member| int.contains(*member));
    members.sort_unstable();
    members.dedup();
    Sample { int, members }
}

/// A few members, and perhaps the bits to clear and to set in them.
fn detailed() -> impl Strategy<Value = (Vec<u128>, Option<(u128, u128)>)> {
    (
        prop::collection::vec((-40..70i128).prop_map(|member| member as u128), 1..9),
        prop::option::of((0..256u128, 0..64u128)),
    )
}

fn width() -> impl Strategy<Value = u32> {
    prop::sample::select(&[5, 8, 32, 64, 65, 128][..])
}

#[test]
fn small_sets_are_exact() {
    for Sample { int, members } in (1..=4).flat_map(every_sample) {
        let all = 0..1 << int.bits();
        assert_eq!(all.clone().filter(|&x| int.contains(x)).collect::<Vec<_>>(), members);
        assert_eq!(int.count(), members.len() as u128);
        assert_eq!((int.is_empty(), int.is_top()), (members.is_empty(), members.len() == all.count()));
        assert_eq!(int.may_be_zero(), members.contains(&0));
    }
}

#[test]
fn unary_operations_cover_every_small_set() {
    let results: Vec<_> =
        [1, 2].into_iter().flat_map(every_sample).chain(every_sample(5).into_iter().step_by(9973)).collect();
    for sample in (1..=4).flat_map(every_sample) {
        check_unary(&sample);
        results.iter().for_each(|result| check_conversions(&sample, &result.int));
    }
}

#[test]
fn binary_operations_cover_every_pair_of_small_sets() {
    for bits in 1..=4 {
        let mut samples = every_sample(bits);
        samples.retain(|sample| bits < 4 || sample.int.halves().count() < 2);
        let mut results = samples.iter().cycle().step_by(5);
        for left in &samples {
            for (right, result) in samples.iter().zip(&mut results) {
                check_binary(left, right, &result.int);
                let (a, b) = (&left.int, &right.int);
                assert_eq!(a.leq(b), left.members.iter().all(|x| right.members.contains(x)));
                assert_eq!(
                    a.meet(b).count(),
                    left.members.iter().filter(|x| right.members.contains(x)).count() as u128
                );
            }
        }
    }
}

proptest! {
    #![proptest_config(ProptestConfig::with_cases(ProptestConfig::default().cases * 20))]

    #[test]
    fn operations_cover_random_sets(bits in width(), other in width(), x in members(), y in members(), z in members()) {
        let (left, right) = (sample(bits, x), sample(bits, y));
        check_unary(&left);
        check_conversions(&left, &hull(other, &z));
        check_binary(&left, &right, &hull(bits, &z));
        check_binary(&left, &sample(bits, vec![right.members[0]]), &hull(bits, &z));
    }

    #[test]
    fn operations_cover_lists_and_masks(bits in prop::sample::select(&[4u32, 6, 32, 64][..]), x in detailed(), y in detailed(), z in detailed()) {
        let [left, right, wanted] = [x, y, z].map(|(members, mask)| match mask {
            None => sample(bits, members),
            Some((cleared, set)) => {
                let int = Int::unsigned_range(bits, 0, 0xff).and(&Int::constant(bits, !cleared)).or(&Int::constant(bits, set));
                Sample { int, members: members.iter().map(|member| (member & 0xff & !cleared | set) & ones(bits)).collect() }
            }
        });
        check_unary(&left);
        check_conversions(&left, &wanted.int.resize(5));
        check_conversions(&left, &wanted.int.sign_extend(64));
        check_binary(&left, &right, &wanted.int);
        check_binary(&left, &sample(bits, vec![right.members[0]]), &wanted.int);
    }

    #[test]
    fn ranges_wrap(bits in width(), start in pattern(), stride in pattern(), steps in pattern(), step in pattern()) {
        let (low, stride) = (start as i128, stride.max(1));
        let high = low.saturating_add_unsigned(stride.saturating_mul(steps));
        let last = high.abs_diff(low) / stride;
        let int = Int::strided(bits, low, high, stride);
        for step in [0, last, step.min(last), last / 2] {
            prop_assert!(int.contains(start.wrapping_add(step * stride)), "{int:?}");
        }
    }

    #[test]
    fn widening_ends(bits in width(), start in members(), step in pattern(), stops in members(), which in 0..BINARY.len()) {
        let stops = thresholds(&stops.into_iter().map(|stop| stop as i128).collect::<Vec<_>>());
        let start = hull(bits, &start);
        let stable = laws::stabilize(start, &stops, |int| BINARY[which].1(int, &Int::constant(bits, step)));
        prop_assert!(start.leq(&stable));
    }
}

#[test]
fn widening_stops_at_thresholds_and_then_at_the_ends_of_a_half() {
    let stops = thresholds(&[-20, 10, 200]);
    let widen =
        |from: (i128, i128), to: (i128, i128)| Int::range(8, from.0, from.1).widen(&Int::range(8, to.0, to.1), &stops);
    assert_eq!(widen((0, 1), (0, 2)), Int::range(8, 0, 10));
    assert_eq!(widen((0, 10), (0, 11)), Int::range(8, 0, 127));
    assert_eq!(widen((8, 9), (7, 9)), Int::range(8, 0, 9));
    assert_eq!(widen((-5, -4), (-6, -3)), Int::range(8, -20, -1));
    assert_eq!(widen((130, 131), (130, 132)), Int::range(8, 130, 200));
    assert_eq!(Int::constant(8, 0).widen(&Int::constant(8, 4), &stops), Int::strided(8, 0, 8, 4));
}

#[test]
fn common_idioms_are_precise() {
    let (top, constant, range) =
        (Int::top(32), |value| Int::constant(32, value), |low, high| Int::range(32, low, high));
    assert_eq!(top.and(&constant(0xf0)), Int::strided(32, 0, 0xf0, 16));
    assert_eq!(range(259, 266).and(&constant(0xff)), range(3, 10));
    assert_eq!(range(1, 100).and(&constant(!7)), Int::strided(32, 0, 96, 8));
    assert_eq!(range(3, 9).xor(&constant(u128::MAX)), range(-10, -4));
    assert_eq!(top.mul(&constant(8)).unsigned_rem(&constant(4)), constant(0));
    assert_eq!(top.signed_rem(&constant(10)), range(-9, 9));
    assert_eq!(range(-3, 5).square().signed_bounds(), Some((0, 25)));
    assert!(!constant(1).shl(&top).may_be_zero());
    assert_eq!(range(0, 100).before_and(&constant(3), &constant(0)), Int::strided(32, 0, 100, 4));
    assert_eq!(top.before_and(&constant(!0xff), &constant(0)), range(0, 255));
    assert_eq!(range(0, 100).before_rem(&constant(10), &constant(3), true), Int::strided(32, 3, 93, 10));
    assert_eq!(top.before_shr(&constant(4), &constant(0), true), range(0, 15));
    assert_eq!(range(0, 200).before_resize(&Int::range(8, 5, 9)), range(5, 9));
}

#[test]
fn wide_integers_keep_their_outer_bounds() {
    let operand = Int::top(64).sign_extend(128);
    assert_eq!(operand.overflows(Arithmetic::Mul, &operand, true), Int::boolean(true, false));
    assert_eq!(operand.mul(&operand).signed_bounds(), Some(((1 << 63) - (1 << 126), 1 << 126)));
    let operand = Int::top(64).resize(128);
    assert_eq!(operand.overflows(Arithmetic::Mul, &operand, false), Int::boolean(true, false));
    assert!(!Int::top(128).without(0).may_be_zero());
    assert_eq!(size_of::<Option<Int>>(), 48);
}

#[test]
fn descriptions_show_gaps() {
    assert_eq!(Int::constant(8, 251).describe(true), "-5");
    assert_eq!(Int::range(8, -4, 4).describe(true), "[-4, 4]");
    assert_eq!(Int::range(8, -4, 4).without(0).describe(true), "[-4, -1] or [1, 4]");
    assert_eq!(Int::range(8, -1, 4).describe(false), "[0, 4] or 255");
    assert_eq!(Int::top(8).describe(false), "[0, 255]");
}
