//! Reads the text files that users and their tools write, and suggests what a mistyped name meant.

use std::fs;
use std::path::Path;

use anyhow::{Context, Result, anyhow, ensure};

/// UTF-8, or what a byte-order mark says.
pub fn read_text(path: &Path) -> Result<String> {
    let bytes = fs::read(path)?;
    let utf16 = |units: &[u8], unit: fn([u8; 2]) -> u16| {
        let (pairs, rest) = units.as_chunks();
        let text = String::from_utf16(&pairs.iter().copied().map(unit).collect::<Vec<_>>()).ok();
        text.filter(|_| rest.is_empty()).context("it is not valid UTF-16; save it as UTF-8")
    };
    let text = match &bytes[..] {
        [0xff, 0xfe, units @ ..] => utf16(units, u16::from_le_bytes)?,
        [0xfe, 0xff, units @ ..] => utf16(units, u16::from_be_bytes)?,
        [0xef, 0xbb, 0xbf, text @ ..] | text => String::from_utf8(text.into()).map_err(|error| {
            let line = text[..error.utf8_error().valid_up_to()].split(|byte| *byte == b'\n').count();
            anyhow!("line {line} is not UTF-8; save the file as UTF-8")
        })?,
    };
    ensure!(!text.contains('\0'), "it is not UTF-8 text; save it as UTF-8");
    Ok(text)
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
