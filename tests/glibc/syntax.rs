//! Finds things in C text, outside its literals.

use anyhow::{Context, Result};

/// Each character that is not inside a literal, with its offset and the number of brackets around it.
/// Of a literal, only the closing quote is among them.
pub fn code(text: &str) -> impl Iterator<Item = (usize, char, usize)> {
    let (mut quote, mut is_escaped, mut depth) = (None, false, 0_usize);
    text.char_indices().filter_map(move |(offset, character)| {
        match (quote, character) {
            (Some(_), _) if is_escaped => is_escaped = false,
            (Some(_), '\\') => is_escaped = true,
            (Some(open), _) if open == character => quote = None,
            (None, '"' | '\'') => quote = Some(character),
            (None, '(' | '[' | '{') => {
                depth += 1;
                return Some((offset, character, depth - 1));
            }
            (None, ')' | ']' | '}') => depth = depth.saturating_sub(1),
            _ => {}
        }
        quote.is_none().then_some((offset, character, depth))
    })
}

pub fn find(text: &str, wanted: &str) -> Option<usize> {
    code(text).map(|(offset, ..)| offset).find(|&offset| text[offset..].starts_with(wanted))
}

/// The offset past the first closing character that is in no brackets.
pub fn end_of(text: &str, closing: char) -> Result<usize> {
    let found = code(text).find(|&(_, character, depth)| character == closing && depth == 0);
    Ok(found.with_context(|| format!("`{closing}` is missing in `{text}`"))?.0 + 1)
}

/// The trimmed parts between the separators that are in no brackets.
pub fn split<'a>(text: &'a str, separator: &str) -> Vec<&'a str> {
    let (mut parts, mut start) = (Vec::new(), 0);
    for (offset, ..) in code(text).filter(|&(offset, _, depth)| depth == 0 && text[offset..].starts_with(separator)) {
        parts.push(text[start..offset].trim());
        start = offset + separator.len();
    }
    parts.push(text[start..].trim());
    parts
}

pub fn replace_word(text: &str, word: &str, replacement: &str) -> String {
    let in_word = |character: char| character.is_alphanumeric() || character == '_';
    let (mut result, mut start) = (String::new(), 0);
    for (offset, ..) in code(text) {
        let rest = text[offset..].strip_prefix(word);
        if rest.is_some_and(|rest| !rest.starts_with(in_word)) && !text[..offset].ends_with(in_word) {
            result.extend([&text[start..offset], replacement]);
            start = offset + word.len();
        }
    }
    result + &text[start..]
}
