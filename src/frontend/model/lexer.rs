//! Cuts a model table into tokens.

use std::fmt;

use anyhow::Result;

use super::syntax::At;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Token<'a> {
    Word(&'a str),
    Number(i128),
    Text(&'a str),
    Symbol(&'a str),
    End,
}

impl fmt::Display for Token<'_> {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Word(text) | Self::Symbol(text) => write!(out, "`{text}`"),
            Self::Number(number) => write!(out, "`{number}`"),
            Self::Text(_) => out.write_str("a string"),
            Self::End => out.write_str("the end of the file"),
        }
    }
}

const LONG_SYMBOLS: [&str; 9] = ["...", "<<", ">>", "<=", ">=", "==", "!=", "&&", "||"];
const SHORT_SYMBOLS: &str = "(){}[],;.=<>+-*/%&|^!~?:";

/// Each token with its line, counted on from `at`. The last is `Token::End`.
pub fn tokens<'a>(mut at: At, source: &'a str) -> Result<Vec<(Token<'a>, u32)>> {
    let mut tokens = Vec::new();
    for line in source.trim_start_matches('\u{feff}').lines() {
        at.line += 1;
        let mut rest = line.trim_start();
        while !rest.is_empty() && !rest.starts_with("//") {
            let (token, length) = first_token(rest, at)?;
            tokens.push((token, at.line));
            rest = rest[length..].trim_start();
        }
    }
    tokens.push((Token::End, at.line.max(1)));
    Ok(tokens)
}

fn first_token<'a>(rest: &'a str, at: At) -> Result<(Token<'a>, usize)> {
    let word_length = rest.bytes().take_while(|&byte| byte.is_ascii_alphanumeric() || byte == b'_').count();
    let word = &rest[..word_length];
    match rest.chars().next().unwrap_or_default() {
        '0'..='9' => {
            let number = word.strip_prefix("0x").map_or_else(|| word.parse(), |hex| i128::from_str_radix(hex, 16));
            let is_octal = word.starts_with('0') && word[1..].starts_with(|next: char| next.is_ascii_digit());
            let number = number.ok().filter(|_| !is_octal).ok_or_else(|| {
                at.error(format!(
                    "`{word}` is not a number; write a decimal or `0x` integer below 2^127, with no suffix"
                ))
            })?;
            Ok((Token::Number(number), word_length))
        }
        _ if word_length > 0 => Ok((Token::Word(word), word_length)),
        '"' => {
            let (text, _) = rest[1..]
                .split_once('"')
                .ok_or_else(|| at.error("this string has no end; close it on the same line"))?;
            Ok((Token::Text(text), text.len() + 2))
        }
        first if first == '#' || rest.starts_with("/*") => Err(at.error("start a comment with `//`")),
        first if SHORT_SYMBOLS.contains(first) => {
            let length = LONG_SYMBOLS.iter().find(|&symbol| rest.starts_with(symbol)).map_or(1, |symbol| symbol.len());
            Ok((Token::Symbol(&rest[..length]), length))
        }
        other => Err(at.error(format!("{other:?} has no meaning in a model table; remove it"))),
    }
}
