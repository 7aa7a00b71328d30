//! Finds the comments of a C file, and the line of code that each speaks of.

use std::mem;

#[derive(Debug, PartialEq, Eq)]
pub struct Comment {
    /// Without its delimiters.
    pub text: String,
    pub line: u32,
    /// The line that it starts on if code comes before it there, and otherwise the line of the next code.
    pub code_line: Option<u32>,
}

pub fn find(lines: impl Iterator<Item = String>) -> Vec<Comment> {
    let mut comments: Vec<Comment> = Vec::new();
    let mut in_block = false;
    // The comments from here on have seen no code yet.
    let mut waiting = 0;
    for (number, line) in (1..).zip(lines) {
        let (mut rest, mut has_code) = (line.as_str(), false);
        while let Some(first) = rest.chars().next() {
            if in_block && let Some(open) = comments.last_mut() {
                let closed = rest.split_once("*/");
                open.text += closed.map_or(rest, |(text, _)| text);
                open.text.push(' ');
                (in_block, rest) = (closed.is_none(), closed.map_or("", |(_, after)| after));
            } else if rest.starts_with("//") || rest.starts_with("/*") {
                in_block = rest.starts_with("/*");
                rest = &rest[2..];
                let text = if in_block { "" } else { mem::take(&mut rest) };
                comments.push(Comment { text: text.into(), line: number, code_line: has_code.then_some(number) });
            } else {
                if !first.is_whitespace() {
                    has_code = true;
                    for comment in &mut comments[waiting..] {
                        comment.code_line.get_or_insert(number);
                    }
                    waiting = comments.len();
                }
                rest = &rest[super::expression::token_length(rest)..];
            }
        }
    }
    comments
}

#[cfg(test)]
mod tests {
    #[test]
    fn a_comment_speaks_of_its_own_line_or_of_the_next_code() {
        let source = "a; // own\n// next\n\n/* long\n   one */ b(\"// text\", '\"'); /* own */ c;\n/**/ // last";
        let comments = super::find(source.lines().map(String::from));
        let found: Vec<_> = comments.iter().map(|one| (one.text.trim(), one.line, one.code_line)).collect();
        let (own, next) = (("own", 1, Some(1)), ("next", 2, Some(5)));
        let long = ("long    one", 4, Some(5));
        assert_eq!(found, [own, next, long, ("own", 5, Some(5)), ("", 6, None), ("last", 6, None)]);
    }
}
