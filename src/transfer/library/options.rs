//! The options of a command line, as a string of letters and a table of long names describe them.

use super::text;
use crate::domain::{Int, Merge, Value};
use crate::ir::Type;
use crate::state::Datum;
use crate::state::State;
use crate::transfer::context::Context;
use crate::transfer::intent::Intent;
use crate::transfer::numbers;
use crate::transfer::numbers::{WIDE, either, wide, widened};
use crate::transfer::storage::scalars;

/// An integer holds so many values exactly.
const EXACT_VALUES: usize = 6;

/// A longer table makes the run incomplete.
const MOST_OPTIONS: u64 = 4_096;

pub struct Choice {
    result: Value,
    may_have_argument: bool,
    may_lack_argument: bool,
}

impl Choice {
    fn new(result: i128, has_argument: bool) -> Self {
        Self { result: wide(result), may_have_argument: has_argument, may_lack_argument: !has_argument }
    }
}

/// One colon after a letter asks for an argument, and two make it optional.
fn short_options(text: &[u8]) -> Vec<Choice> {
    let mut choices = vec![Choice::new(-1, false), Choice::new(b'?'.into(), false)];
    // After this sign, an operand is reported as the argument of option 1.
    choices.extend(text.starts_with(b"-").then(|| Choice::new(1, true)));
    let letters = text.strip_prefix(b"-").or(text.strip_prefix(b"+")).unwrap_or(text);
    choices.extend(letters.starts_with(b":").then(|| Choice::new(b':'.into(), false)));
    for (index, letter) in letters.iter().enumerate().filter(|(_, letter)| **letter != b':') {
        let has_argument = letters[index + 1..].iter().take_while(|next| **next == b':').count() == 1;
        choices.extend([(*letter).into(), letter.cast_signed().into()].map(|code| Choice::new(code, has_argument)));
    }
    choices
}

/// Each row is a name, whether it needs an argument, the address of a flag, and a value.
pub fn long_options(cx: &mut Context, state: &mut State, table: &Value) -> Option<Vec<Choice>> {
    let (word, int) = (u64::from(cx.program.target.pointer_bytes), cx.program.target.int_bytes.into());
    let mut choices = Vec::new();
    for row in 0..MOST_OPTIONS {
        let mut member = |cx: &mut Context, index: u64, bytes| {
            let place = table.moved(&cx.offset(((4 * row + index) * word) as i64));
            scalars::load_cell(cx, state, &place, bytes, Intent::READ)
        };
        // Past a row that always fails, only the executions in which an earlier one was the last go on.
        let Some(name) = member(cx, 0, word).filter(|name| name.as_int().may_be_nonzero()) else {
            return Some(choices);
        };
        let (needs, flag, value) = (member(cx, 1, int)?.as_int(), member(cx, 2, word)?.as_int(), member(cx, 3, int)?);
        let results = [flag.may_be_nonzero().then(|| wide(0)), flag.may_be_zero().then(|| widened(&value, false))];
        choices.push(Choice {
            result: either(&results.into_iter().flatten().collect::<Vec<_>>()),
            may_have_argument: needs.may_be_nonzero(),
            may_lack_argument: needs.as_unsigned() != Some(1),
        });
        if name.targets.has_addresses() {
            text::string_length(cx, state, &Value { targets: name.targets, ..Value::empty(cx.pointer_bits) }, None, 1)?;
        }
    }
    cx.give_up("a table of options whose end is not known is not supported");
    None
}

/// The results with no argument come in exact groups, so that none is taken for one that has an argument.
pub fn option_results(cx: &mut Context, state: &mut State, operands: &[Value], ty: Type) -> Option<Vec<Datum>> {
    let (letters, table) = (numbers::pointer(cx, &operands[0]), numbers::pointer(cx, &operands[1]));
    let mut choices: Vec<Choice> = match text::known_strings(cx, state, &letters, 1) {
        Some(texts) => texts.iter().flat_map(|text| short_options(text)).collect(),
        None => vec![Choice {
            result: Int::range(WIDE, -128, 255).into(),
            may_have_argument: true,
            may_lack_argument: true,
        }],
    };
    if table.as_int().may_be_nonzero() {
        choices.extend(long_options(cx, state, &table)?);
    }
    let has_argument = operands[2].as_int().may_be_nonzero();
    choices.retain(|choice| if has_argument { choice.may_have_argument } else { choice.may_lack_argument });
    let mut results: Vec<Value> = choices.into_iter().map(|choice| choice.result).collect();
    results.sort_by_key(|result| result.as_int().signed_bounds());
    results.dedup();
    // A model's own numbers are too wide to be kept exactly.
    let joined = |group: &[Value]| {
        group.iter().map(|result| numbers::narrowed(cx, result, ty)).reduce(|all, one| all.merge(&one, Merge::Join))
    };
    Some(results.chunks(if has_argument { usize::MAX } else { EXACT_VALUES }).filter_map(joined).collect())
}
