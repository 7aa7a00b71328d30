//! Splits commands and files of options into words.

use std::path::Path;

use anyhow::{Context, Result, ensure};

use super::paths::PathMap;
use crate::frontend::text::read_text;

const DEEPEST_RESPONSE_FILE: u32 = 16;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Quoting {
    /// A shell's, with no comments and no expansions.
    Posix,
    /// Only `"` quotes, and a backslash is special only before one.
    Windows,
}

/// Where a command ran.
#[derive(Clone, Copy)]
pub struct Site<'a> {
    pub directory: &'a Path,
    pub quoting: Quoting,
    pub map: &'a PathMap,
}

pub fn split(command: &str, quoting: Quoting) -> Result<Vec<String>> {
    let (mut words, mut word, mut quote) = (Vec::new(), None::<String>, None);
    let mut rest = command.chars().peekable();
    while let Some(one) = rest.next() {
        if quote.is_none() && one.is_ascii_whitespace() {
            words.extend(word.take());
            continue;
        }
        if one == '\\' && quoting == Quoting::Posix && quote != Some('\'') && rest.next_if_eq(&'\n').is_some() {
            continue;
        }
        let word = word.get_or_insert_default();
        match (one, quote) {
            _ if quote == Some(one) => quote = None,
            ('"', None) => quote = Some(one),
            ('\'', None) if quoting == Quoting::Posix => quote = Some(one),
            ('\\', _) if quoting == Quoting::Windows => {
                let count = 1 + std::iter::from_fn(|| rest.next_if_eq(&'\\')).count();
                let is_before_quote = rest.peek() == Some(&'"');
                word.push_str(&"\\".repeat(if is_before_quote { count / 2 } else { count }));
                word.extend(rest.next_if(|_| is_before_quote && count % 2 == 1));
            }
            ('\\', Some('"')) => word.push(rest.next_if(|next| "\"\\$`".contains(*next)).unwrap_or(one)),
            ('\\', None) => {
                // No tool escapes a letter, so outside a definition that backslash separates folders.
                let is_escaped =
                    |next: &char| word.starts_with("-D") || !(next.is_alphanumeric() || "._".contains(*next));
                let next = rest.next_if(is_escaped);
                word.push(next.unwrap_or(one));
            }
            _ => word.push(one),
        }
    }
    ensure!(quote.is_none(), "a quote is not closed");
    words.extend(word);
    Ok(words)
}

impl Site<'_> {
    /// Replaces each `@FILE` by its words.
    pub fn expand(self, words: &[String]) -> Result<Vec<String>> {
        self.expand_with(words, &[], str::to_owned)
    }

    /// Each of `options` names such a file too. `without_comments` knows the syntax of those files.
    pub fn expand_with(
        self,
        words: &[String],
        options: &[&str],
        without_comments: fn(&str) -> String,
    ) -> Result<Vec<String>> {
        let mut pending: Vec<(String, u32)> = words.iter().rev().map(|word| (word.clone(), 0)).collect();
        let mut all = Vec::new();
        while let Some((word, depth)) = pending.pop() {
            let joined = options.iter().find_map(|option| word.strip_prefix(option)?.strip_prefix('='));
            let name = match joined.or(word.strip_prefix('@')) {
                Some(name) => name.to_owned(),
                None if options.contains(&word.as_str()) => {
                    pending.pop().with_context(|| format!("`{word}` lacks its file"))?.0
                }
                None => {
                    all.push(word);
                    continue;
                }
            };
            ensure!(depth < DEEPEST_RESPONSE_FILE, "the response file `{name}` includes itself");
            let path = self.locate(&name)?;
            let words = |text: String| split(&without_comments(&text.replace("\r\n", "\n")), self.quoting);
            let inner = read_text(&path).and_then(words).with_context(|| {
                format!("cannot read the response file `{}`; run the build, so that it is there", path.display())
            })?;
            pending.extend(inner.into_iter().rev().map(|word| (word, depth + 1)));
        }
        Ok(all)
    }

    /// What a path in the command stands for on this machine.
    pub fn locate(self, written: &str) -> Result<std::path::PathBuf> {
        self.map.locate(written, self.directory, self.quoting == Quoting::Windows)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_system_has_its_own_quotes() {
        let posix = split(r#"cc -o #a.o '' -DA=\"a\ b\" "-DB=\"\n\"" '-DC=\' -DD=\x -Ia\b\..\c"#, Quoting::Posix);
        assert_eq!(
            posix.unwrap(),
            ["cc", "-o", "#a.o", "", "-DA=\"a b\"", r#"-DB="\n""#, r"-DC=\", "-DD=x", r"-Ia\b\..\c"]
        );
        let windows = split(r#""C:\a b\cc.exe" -DA=\"a\" -DB='b' -I"c d\\" \\host\e"#, Quoting::Windows);
        assert_eq!(windows.unwrap(), [r"C:\a b\cc.exe", "-DA=\"a\"", "-DB='b'", r"-Ic d\", r"\\host\e"]);
    }
}
