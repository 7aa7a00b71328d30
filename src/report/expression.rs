//! Finds the C expression at a column. The compiler gives one point, such as the operator, and readers want a range.
//!
//! It sees one line and no declarations, so it guesses. The range always holds the point.

use std::ops::Range;

use crate::frontend::comment_or_literal;

/// From the loosest binding to the tightest.
const BINARY_OPERATORS: [&[&str]; 12] = [
    &["=", "+=", "-=", "*=", "/=", "%=", "<<=", ">>=", "&=", "^=", "|="],
    &["?", ":"],
    &["||"],
    &["&&"],
    &["|"],
    &["^"],
    &["&"],
    &["==", "!="],
    &["<", ">", "<=", ">="],
    &["<<", ">>"],
    &["+", "-"],
    &["*", "/", "%"],
];
const ASSIGNMENT: usize = 0;
const UNARY: usize = BINARY_OPERATORS.len();
const KEYWORDS: [&str; 9] = ["return", "else", "case", "do", "goto", "if", "while", "for", "switch"];

/// The bytes of `line` that hold the expression at the byte `offset`.
pub fn around(line: &str, offset: usize) -> Range<usize> {
    let tokens = Tokens::new(line);
    match tokens.spans.iter().position(|span| span.contains(&offset)) {
        Some(at) => {
            let (first, last) = tokens.expression(at);
            tokens.spans[first].start..tokens.spans[last].end
        }
        None => offset..offset + line[offset..].chars().next().map_or(0, char::len_utf8),
    }
}

/// The text without its blanks and comments.
pub fn code(line: &str) -> String {
    Tokens::new(line).spans.into_iter().map(|span| &line[span]).collect()
}

struct Tokens<'a> {
    line: &'a str,
    spans: Vec<Range<usize>>,
}

impl<'a> Tokens<'a> {
    fn new(line: &'a str) -> Self {
        let (mut spans, mut start) = (Vec::new(), 0);
        while start < line.len() {
            let rest = &line[start..];
            let end = start + token_length(rest);
            if !rest.starts_with(char::is_whitespace) && !rest.starts_with("/*") && !rest.starts_with("//") {
                spans.push(start..end);
            }
            start = end;
        }
        Self { line, spans }
    }

    /// Empty beyond either end.
    fn text(&self, at: usize) -> &'a str {
        self.spans.get(at).map_or("", |span| &self.line[span.clone()])
    }

    fn before(&self, at: usize) -> &'a str {
        self.text(at.wrapping_sub(1))
    }

    fn is_operand(&self, at: usize) -> bool {
        let text = self.text(at);
        text.starts_with(|c| is_word(c) || c == '"' || c == '\'') && !KEYWORDS.contains(&text)
    }

    fn follows_operand(&self, at: usize) -> bool {
        let Some(previous) = (0..at).rfind(|&at| !matches!(self.text(at), "++" | "--")) else { return false };
        match self.text(previous) {
            "]" => true,
            ")" => !self.closes_condition(previous),
            _ => self.is_operand(previous),
        }
    }

    fn closes_condition(&self, at: usize) -> bool {
        self.partner(at).is_some_and(|open| matches!(self.before(open), "if" | "while" | "for" | "switch"))
    }

    /// `None` unless the token is a binary operator.
    fn precedence(&self, at: usize) -> Option<usize> {
        let level = BINARY_OPERATORS.iter().position(|level| level.contains(&self.text(at)))?;
        self.follows_operand(at).then_some(level)
    }

    /// The bracket that matches this one.
    fn partner(&self, at: usize) -> Option<usize> {
        let mut depth = 0;
        let balances = |&other: &usize| {
            depth +=
                i32::from(matches!(self.text(other), "(" | "[")) - i32::from(matches!(self.text(other), ")" | "]"));
            depth == 0
        };
        match self.text(at) {
            "(" | "[" => (at..self.spans.len()).find(balances),
            _ => (0..=at).rev().find(balances),
        }
    }

    /// The first and last token of the expression whose location is the token `at`.
    fn expression(&self, at: usize) -> (usize, usize) {
        match (self.text(at), self.precedence(at)) {
            (_, Some(ASSIGNMENT)) => (self.start(at, ASSIGNMENT + 1), self.end(at, ASSIGNMENT)),
            (_, Some(level)) => (self.start(at, level), self.end(at, level + 1)),
            ("++" | "--", _) if self.follows_operand(at) => (self.start_of_postfix(at - 1), at),
            ("++" | "--" | "*" | "&" | "-" | "+" | "!" | "~", _) => (at, self.end(at, UNARY)),
            ("(", _) => (at, self.partner(at).map_or(at, |close| self.end(close, UNARY))),
            _ if matches!(self.before(at), "." | "->") => (self.start_of_postfix(at), at),
            _ if self.is_operand(at) => (at, self.end_of_postfix(at)),
            _ => (at, at),
        }
    }

    /// Goes left from `first` over operands, and over operators that bind at least as tightly as `level`.
    fn start(&self, mut first: usize, level: usize) -> usize {
        while let Some(at) = first.checked_sub(1) {
            let is_type_name = self.is_operand(at) && self.is_operand(first);
            first = match self.text(at) {
                ")" | "]" => match self.partner(at) {
                    Some(open) if !self.closes_condition(at) => open,
                    _ => break,
                },
                "(" | "[" => break,
                _ if is_type_name || self.is_boundary(at, level) => break,
                _ => at,
            };
        }
        first
    }

    /// Goes right from `last`, as `start` goes left.
    fn end(&self, mut last: usize, level: usize) -> usize {
        loop {
            last = match self.text(last + 1) {
                "(" | "[" => self.partner(last + 1).unwrap_or(self.spans.len() - 1),
                ")" | "]" | "" => return last,
                _ if self.is_boundary(last + 1, level) => return last,
                _ => last + 1,
            };
        }
    }

    fn is_boundary(&self, at: usize, level: usize) -> bool {
        let text = self.text(at);
        matches!(text, ";" | "," | "{" | "}" | "\\")
            || KEYWORDS.contains(&text)
            || self.precedence(at).is_some_and(|other| other < level)
    }

    /// From the last token of `a[i].b->c` to its first.
    fn start_of_postfix(&self, mut at: usize) -> usize {
        loop {
            if matches!(self.text(at), ")" | "]") {
                match self.partner(at) {
                    Some(open) if self.follows_operand(open) => at = open - 1,
                    open => return open.unwrap_or(at),
                }
            } else if at >= 2 && matches!(self.before(at), "." | "->") {
                at -= 2;
            } else {
                return at;
            }
        }
    }

    /// A subscript or call stands at its first token, but a member at its own name. So this takes `a.b[i]` whole, and
    /// of `a->b` only `a`.
    fn end_of_postfix(&self, first: usize) -> usize {
        let (mut last, mut next) = (first, first + 1);
        loop {
            match self.text(next) {
                "." | "->" => next += 2,
                "(" | "[" => match self.partner(next) {
                    Some(close) => (last, next) = (close, close + 1),
                    None => return last,
                },
                _ => return last,
            }
        }
    }
}

fn is_word(c: char) -> bool {
    c.is_alphanumeric() || c == '_' || c == '$'
}

/// The length of the token, comment or blank that starts `text`.
pub fn token_length(text: &str) -> usize {
    let Some(first) = text.chars().next() else { return 0 };
    if let length @ 1.. = comment_or_literal(text.as_bytes()) {
        return length;
    }
    let mut previous = first;
    let length = match first {
        '0'..='9' => text.find(|c| {
            let is_exponent_sign = matches!((std::mem::replace(&mut previous, c), c), ('e' | 'E', '+' | '-'));
            !is_word(c) && c != '.' && !is_exponent_sign
        }),
        _ if is_word(first) => text.find(|c| !is_word(c)),
        _ => {
            let operators = BINARY_OPERATORS.into_iter().flatten().chain(&["++", "--", "->"]);
            let longest =
                operators.filter(|operator| text.starts_with(**operator)).map(|operator| operator.len()).max();
            longest.or(Some(first.len_utf8()))
        }
    };
    length.unwrap_or(text.len())
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::around;

    #[test]
    fn finds_the_expression_at_the_mark() {
        for (marked, expected) in [
            ("int q = 1 + 100 @/ gain - 2;", "100 / gain"),
            ("return a * b @+ f(c, d) * e + g;", "a * b + f(c, d) * e"),
            ("if (ok) s->total @+= -t[i]; // note", "s->total += -t[i]"),
            ("int x @= 5, y;", "x = 5"),
            ("x = @s.table[i + 1].f;", "s.table[i + 1]"),
            ("x = @p->next;", "p"),
            ("x = 1 + a[i].b->@c + 2;", "a[i].b->c"),
            ("if (ok) @*p->q = 3;", "*p->q"),
            ("while (n) (*p).count@++;", "(*p).count++"),
            ("y = @(int)speed * 2;", "(int)speed"),
            ("  @memcpy(to, \"a)\\\"\", n);", "memcpy(to, \"a)\\\"\", n)"),
            ("f(1e-3 @/ x /* small */, 2)", "1e-3 / x"),
            ("x = i++ @- 1;", "i++ - 1"),
            ("  @return x;", "return"),
        ] {
            let line = marked.replace('@', "");
            assert_eq!(&line[around(&line, marked.find('@').unwrap())], expected, "{marked}");
        }
    }

    proptest! {
        #[test]
        fn any_line_gives_a_range_that_holds_the_point(line in r#"(if|->|[-+*/=.,;()\[\]"'\\ aé1€]){1,16}"#) {
            for (offset, _) in line.char_indices() {
                let span = around(&line, offset);
                prop_assert!(span.contains(&offset) && line.get(span).is_some());
            }
        }
    }
}
