//! Reads the text files that users and their tools write, and suggests what a mistyped name meant.

use std::fs;
use std::path::Path;

use anyhow::{Context, Result, anyhow, bail};

/// UTF-8 or UTF-16, with any line ends. Each becomes LF.
pub fn read_text(path: &Path) -> Result<String> {
    String::from_utf8(normalized(fs::read(path)?)?).map_err(|error| {
        let line = error.as_bytes()[..error.utf8_error().valid_up_to()].split(|byte| *byte == b'\n').count();
        anyhow!("line {line} is not UTF-8; save the file as UTF-8")
    })
}

/// As `read_text`, for a language of ASCII whose comments may be in any code page.
pub fn decode_source(bytes: Vec<u8>) -> Result<String> {
    Ok(String::from_utf8_lossy(&normalized(bytes)?).into_owned())
}

/// With no UTF-16, byte-order mark, CR or end-of-file mark of DOS.
fn normalized(bytes: Vec<u8>) -> Result<Vec<u8>> {
    let utf16 = |units: &[u8], unit: fn([u8; 2]) -> u16| {
        let (pairs, rest) = units.as_chunks();
        let text = String::from_utf16(&pairs.iter().copied().map(unit).collect::<Vec<_>>()).ok();
        text.filter(|_| rest.is_empty()).map(String::into_bytes).context("it is not valid UTF-16; save it as UTF-8")
    };
    let text = match &bytes[..] {
        [0xff, 0xfe, 0, 0, ..] | [0, 0, 0xfe, 0xff, ..] => bail!("it is in UTF-32; save it as UTF-8"),
        [0xff, 0xfe, units @ ..] | units @ [1..=127, 0, 1..=127, 0, ..] => utf16(units, u16::from_le_bytes)?,
        [0xfe, 0xff, units @ ..] | units @ [0, 1..=127, 0, 1..=127, ..] => utf16(units, u16::from_be_bytes)?,
        _ => bytes,
    };
    let text = text.strip_prefix("\u{feff}".as_bytes()).unwrap_or(&text);
    let mut rest = text.strip_suffix(b"\x1a").unwrap_or(text).iter().copied().peekable();
    let mut lines = Vec::with_capacity(text.len());
    while let Some(byte) = rest.next() {
        match byte {
            0 => bail!(
                "it is not UTF-8 text, as line {} has a zero byte; save it as UTF-8, or restore it if it is damaged",
                lines.split(|byte| *byte == b'\n').count()
            ),
            b'\r' if rest.peek() == Some(&b'\n') => {}
            b'\r' => lines.push(b'\n'),
            _ => lines.push(byte),
        }
    }
    Ok(lines)
}

/// "; did you mean `x`?", if one of the known names is close.
pub fn suggestion<'a>(name: &str, known: impl IntoIterator<Item = &'a str>) -> Option<String> {
    let distance = |other: &str| strsim::damerau_levenshtein(&name.to_lowercase(), &other.to_lowercase());
    let (distance, nearest) = known.into_iter().map(|other| (distance(other), other)).min()?;
    (distance <= name.chars().count().div_ceil(3)).then(|| format!("; did you mean `{nearest}`?"))
}

/// "`a`, `b` and 3 more".
pub fn listed<T: std::fmt::Display>(items: impl IntoIterator<Item = T>) -> String {
    const MOST: usize = 12;
    let items: Vec<String> = items.into_iter().map(|item| format!("`{item}`")).collect();
    match items.len() {
        ..=MOST => items.join(", "),
        count => format!("{} and {} more", items[..MOST].join(", "), count - MOST),
    }
}

/// A last `*` in the pattern stands for any ending.
pub fn matches_pattern(pattern: &str, word: &str) -> bool {
    pattern.strip_suffix('*').map_or(pattern == word, |start| word.starts_with(start))
}

/// The length of the comment or literal that the C code starts with, or 0. An open literal ends with its line.
pub fn comment_or_literal(code: &[u8]) -> usize {
    let ends_line = |byte: &u8| matches!(byte, b'\n' | b'\r');
    match code {
        [b'/', b'/', ..] => code.iter().position(ends_line).unwrap_or(code.len()),
        [b'/', b'*', rest @ ..] => rest.windows(2).position(|pair| pair == b"*/").map_or(code.len(), |end| end + 4),
        [quote @ (b'"' | b'\''), rest @ ..] => {
            let mut is_escaped = false;
            let ends = |byte: &u8| {
                let closes = byte == quote && !is_escaped;
                is_escaped = *byte == b'\\' && !is_escaped;
                closes || ends_line(byte)
            };
            rest.iter().position(ends).map_or(code.len(), |end| 1 + end + usize::from(rest[end] == *quote))
        }
        _ => 0,
    }
}

pub fn without_block_comments(mut text: &str) -> String {
    let mut kept = String::new();
    while let Some((before, (_, after))) =
        text.split_once("/*").and_then(|(one, rest)| Some((one, rest.split_once("*/")?)))
    {
        kept.extend([before, " "]);
        text = after;
    }
    kept + text
}

#[cfg(test)]
mod tests {
    #[test]
    fn a_comment_or_literal_ends_at_the_mark() {
        for marked in
            ["@/ 2", "// a@\r\nb", "/*/\n*/@ b", "/* open\n@", r#""a\"b\\"@ "c""#, "'\"'@;", "'open\\@\n'", "\"open\\@"]
        {
            let code = marked.replace('@', "");
            assert_eq!(Some(super::comment_or_literal(code.as_bytes())), marked.find('@'), "{marked}");
        }
    }
}
