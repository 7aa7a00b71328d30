//! Random writes, checked against real bytes.

use proptest::prelude::*;

use super::*;
use crate::domain::Hints;

const SIZE: u64 = 48;

#[derive(Clone, Debug)]
struct Write {
    span: Span,
    value: u64,
    is_fill: bool,
    /// Which position the real write takes; a weak write may take none.
    choice: u64,
}

fn span() -> impl Strategy<Value = Span> {
    let bytes = prop::sample::select(vec![1u64, 2, 3, 4, 8]);
    (0..SIZE - 8, prop_oneof![Just(0), 0..SIZE], 1..13u64, bytes)
        .prop_map(|(first, reach, stride, bytes)| Span::strided(first, (first + reach).min(SIZE - 8), stride, bytes))
}

fn writes() -> impl Strategy<Value = Vec<Write>> {
    let value = prop_oneof![Just(0), 0..300u64, any::<u64>()];
    let write = (span(), value, any::<bool>(), 0..64u64);
    prop::collection::vec(write.prop_map(|(span, value, is_fill, choice)| Write { span, value, is_fill, choice }), 0..7)
}

fn order() -> impl Strategy<Value = ByteOrder> {
    prop_oneof![Just(ByteOrder::Little), Just(ByteOrder::Big)]
}

fn number(order: ByteOrder, bytes: &[u8]) -> u128 {
    let append = |number: u128, byte: &u8| number << 8 | u128::from(*byte);
    if order == ByteOrder::Big { bytes.iter().fold(0, append) } else { bytes.iter().rev().fold(0, append) }
}

fn run(order: ByteOrder, writes: &[Write]) -> (Contents, Vec<u8>) {
    let (mut contents, mut real) = (Contents::filled(order, Value::constant(8, 0), SIZE), vec![0; SIZE as usize]);
    for Write { span, value, is_fill, choice } in writes {
        let length = span.bytes as usize;
        let bytes = if *is_fill { vec![*value as u8; length] } else { value.to_le_bytes()[..length].to_vec() };
        let new = match is_fill {
            true => Contents::filled(order, Value::constant(8, bytes[0].into()), span.bytes),
            false => Contents::cell(order, Value::constant(length as u32 * 8, number(order, &bytes))),
        };
        let is_strong = span.is_single() && choice % 3 != 0;
        if is_strong {
            contents.overwrite(span.first, span.end(), &new.placed(*span));
        } else {
            contents.absorb(&new.placed(*span));
        }
        if is_strong || choice % 2 == 0 {
            let at = (span.first + choice % span.positions() * span.stride) as usize;
            real[at..at + length].copy_from_slice(&bytes);
        }
    }
    (contents, real)
}

fn windows(real: &[u8], span: Span) -> impl Iterator<Item = &[u8]> {
    (0..span.positions()).map(move |index| &real[(span.first + index * span.stride) as usize..][..span.bytes as usize])
}

fn allows(contents: &Contents, span: Span, window: &[u8]) -> bool {
    contents.read(span).value.is_some_and(|value| value.as_int().contains(number(contents.order(), window)))
}

proptest! {
    #![proptest_config(ProptestConfig::with_cases(2000))]

    #[test]
    fn every_way_of_reading_allows_the_real_bytes(order in order(), writes in writes(), span in span(), step in 1..9u64) {
        let (contents, real) = run(order, &writes);
        for window in windows(&real, span) {
            prop_assert!(allows(&contents, span, window));
            prop_assert!(allows(&contents.gather(span), Span::at(0, span.bytes), window));
            prop_assert!(allows(&contents.selected(span), span, window));
            prop_assert!(allows(&contents.chopped(step), span, window));
        }
    }

    #[test]
    fn a_merge_covers_both_sides(order in order(), left in writes(), right in writes(), span in span()) {
        let ((left, left_real), (right, right_real)) = (run(order, &left), run(order, &right));
        for how in [Merge::Join, Merge::Widen(&Hints::default())] {
            let mut merged = left.clone();
            merged.merge_with(&right, how);
            prop_assert!(windows(&left_real, span).chain(windows(&right_real, span)).all(|window| allows(&merged, span, window)));
            // `leq` may cut a cell where the merge did not, so an iteration can take a few more steps to see that it is over.
            let is_stable = (0..4).any(|_| {
                let uncovered = [&left, &right].into_iter().find(|side| !side.leq(&merged));
                uncovered.inspect(|side| merged.merge_with(side, how)).is_none()
            });
            prop_assert!(is_stable);
        }
        if left.leq(&right) {
            prop_assert!(windows(&left_real, span).all(|window| allows(&right, span, window)));
        }
    }

    #[test]
    fn a_scan_brackets_the_real_terminator(writes in writes(), start in 0..SIZE) {
        let (contents, real) = run(ByteOrder::Little, &writes);
        let scan = contents.scan_for_zero(start, start, SIZE);
        match (start..SIZE).find(|at| real[*at as usize] == 0) {
            Some(at) => prop_assert!(scan.first_possible.is_some_and(|low| low <= at) && scan.first_certain.is_none_or(|high| at <= high)),
            None => prop_assert_eq!(scan.first_certain, None),
        }
    }
}

#[test]
fn a_field_of_a_huge_array_leaves_its_neighbours_exact() {
    let order = ByteOrder::Little;
    let mut contents = Contents::filled(order, Value::constant(8, 0), 1 << 30);
    let field = |offset| Span::strided(offset, (1 << 30) - 16 + offset, 16, 4);
    contents.absorb(&Contents::cell(order, Value::any(32)).placed(field(4)));
    assert_eq!(contents.read(field(8)).value, Some(Value::constant(32, 0)));
    assert_eq!(contents.read(field(4)).value, Some(Value::any(32)));
    assert_eq!(contents.runs.len(), 1);
}
