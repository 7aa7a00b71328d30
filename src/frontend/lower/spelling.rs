//! How a statement spells a variable. The IR has one address for a structure and its first member, and the source two.

use std::fs;
use std::ops::Range;
use std::path::Path;

use rustc_hash::FxHashMap;

use super::Lowering;
use crate::frontend::llvm::Value;
use crate::frontend::text::comment_or_literal;
use crate::ir::FileId;

/// The sources that have been read. One that is missing is empty.
#[derive(Default)]
pub struct Texts(FxHashMap<FileId, Text>);

struct Text {
    /// With blanks for its comments and literals.
    code: Vec<u8>,
    line_starts: Vec<usize>,
}

impl Lowering<'_> {
    /// Whether the instruction's statement names the variable, and each time only to select a member at least so deep.
    pub(super) fn selects_from(&mut self, instruction: Value, variable: &[u8], depth: usize) -> bool {
        let Some((line, column, Some(file))) = instruction.location().map(|location| location.position()) else {
            return false;
        };
        let file = self.file(file);
        let text = self.texts.0.entry(file).or_insert_with(|| Text::read(&self.program.sources.files[file]));
        text.statement_at(line, column).is_some_and(|range| only_selects_from(&text.code[range], variable, depth))
    }
}

impl Text {
    fn read(path: &Path) -> Self {
        // `#line` can name a pipe or a device, and reading that might never end.
        Self::new(if path.is_file() { fs::read(path).unwrap_or_default() } else { Vec::new() })
    }

    fn new(mut code: Vec<u8>) -> Self {
        let ends_line = |at: &usize| code[*at] == b'\n' || code[*at] == b'\r' && code.get(at + 1) != Some(&b'\n');
        let line_starts = [0].into_iter().chain((0..code.len()).filter(ends_line).map(|at| at + 1)).collect();
        let mut at = 0;
        while at < code.len() {
            let length = comment_or_literal(&code[at..]);
            code[at..at + length].fill(b' ');
            at += length.max(1);
        }
        Self { code, line_starts }
    }

    fn statement_at(&self, line: u32, column: u32) -> Option<Range<usize>> {
        let at = self.line_starts.get((line as usize).checked_sub(1)?)? + (column as usize).checked_sub(1)?;
        let ((before, after), is_end) = (self.code.split_at_checked(at)?, |byte: &u8| *byte == b';');
        Some(before.iter().rposition(is_end).map_or(0, |end| end + 1)..at + after.iter().position(is_end)?)
    }
}

fn only_selects_from(statement: &[u8], variable: &[u8], depth: usize) -> bool {
    let is_letter = |byte: &u8| byte.is_ascii_alphanumeric() || matches!(byte, b'_' | b'$' | 0x80..);
    let tokens = statement.chunk_by(|own, next| is_letter(own) && is_letter(next));
    let tokens: Vec<&[u8]> = tokens.filter(|token| !token[0].is_ascii_whitespace()).collect();
    let is_evaluated = |before: &[&[u8]]| {
        !matches!(before, [.., b"."] | [.., b"-", b">"] | [.., b"sizeof" | b"struct"] | [.., b"sizeof", b"("])
    };
    let mut mentions =
        (0..tokens.len()).filter(|at| tokens[*at] == variable && is_evaluated(&tokens[..*at])).peekable();
    mentions.peek().is_some() && mentions.all(|at| selections(&tokens[at + 1..]) >= depth)
}

/// How many times a `.` and a name follow, each after any subscripts.
fn selections(tokens: &[&[u8]]) -> usize {
    let mut depth = 0;
    let is_outside_subscripts = |token: &&&[u8]| {
        let was_inside = depth > 0;
        depth += i32::from(**token == b"[") - i32::from(**token == b"]");
        !was_inside && depth <= 0
    };
    tokens.iter().filter(is_outside_subscripts).step_by(2).take_while(|token| **token == b".").count()
}
