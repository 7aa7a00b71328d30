//! Reads the build statements of a `build.ninja`, as CMake and Meson write them.

use std::collections::BTreeMap;
use std::path::Path;

use anyhow::{Context, Result, ensure};

const DEEPEST_INCLUDE: u32 = 8;

type Variables = BTreeMap<String, String>;

#[derive(Debug, Default, PartialEq)]
pub struct Statement {
    pub rule: String,
    /// The first that is named.
    pub output: String,
    /// Those that the command gets. Files that only order the build are left out.
    pub inputs: Vec<String>,
    pub variables: Variables,
}

/// The statements whose rule `is_wanted`, from the `build.ninja` in `folder` and the files that it includes.
pub fn statements(folder: &Path, is_wanted: fn(&str) -> bool) -> Result<Vec<Statement>> {
    let mut reader = Reader { folder, is_wanted, globals: Variables::new(), statements: Vec::new() };
    reader.read("build.ninja", 0)?;
    Ok(reader.statements)
}

struct Reader<'a> {
    folder: &'a Path,
    is_wanted: fn(&str) -> bool,
    globals: Variables,
    statements: Vec<Statement>,
}

impl Reader<'_> {
    fn read(&mut self, name: &str, depth: u32) -> Result<()> {
        let path = self.folder.join(name);
        ensure!(depth < DEEPEST_INCLUDE, "`{}` includes itself", path.display());
        let bytes = std::fs::read(&path).with_context(|| format!("cannot read `{}`", path.display()))?;
        let mut is_in_wanted = false;
        for line in logical_lines(&String::from_utf8_lossy(&bytes)) {
            let binding = || line.split_once('=').map(|(name, value)| (name.trim().to_owned(), value.trim_start()));
            if line.starts_with(' ') {
                if let (true, Some((name, value)), Some(last)) = (is_in_wanted, binding(), self.statements.last_mut()) {
                    last.variables.insert(name, tokens(value, &self.globals, false).concat());
                }
                continue;
            }
            is_in_wanted = false;
            match line.split_once(' ') {
                Some(("build", rest)) => {
                    let statement = statement(tokens(rest, &self.globals, true));
                    is_in_wanted = (self.is_wanted)(&statement.rule);
                    self.statements.extend(is_in_wanted.then_some(statement));
                }
                Some(("include" | "subninja", name)) => {
                    self.read(&tokens(name.trim(), &self.globals, false).concat(), depth + 1)?
                }
                _ => {
                    let global = binding().map(|(name, value)| (name, tokens(value, &self.globals, false).concat()));
                    self.globals.extend(global);
                }
            }
        }
        Ok(())
    }
}

/// Joins each line that ends in a lone `$` to the next, and drops comments.
fn logical_lines(text: &str) -> Vec<String> {
    let (mut lines, mut open) = (Vec::new(), None::<String>);
    for line in text.lines().filter(|line| !line.trim_start().starts_with('#')) {
        let mut whole = open.take().map_or_else(|| line.to_owned(), |start| start + line.trim_start());
        if (line.len() - line.trim_end_matches('$').len()) % 2 == 1 {
            whole.pop();
            open = Some(whole);
        } else {
            lines.push(whole);
        }
    }
    lines
}

/// Expands escapes and variables. In a list of paths, a space parts two tokens, and a colon is one by itself.
fn tokens(text: &str, globals: &Variables, is_list: bool) -> Vec<String> {
    let (mut tokens, mut token, mut rest) = (Vec::new(), String::new(), text.chars().peekable());
    while let Some(next) = rest.next() {
        match next {
            '$' => match rest.next_if(|next| matches!(next, '$' | ' ' | ':')) {
                Some(escaped) => token.push(escaped),
                None => {
                    let has_braces = rest.next_if_eq(&'{').is_some();
                    let is_in_name = |one: &char| one.is_alphanumeric() || matches!(one, '_' | '-');
                    let name: String = std::iter::from_fn(|| rest.next_if(is_in_name)).collect();
                    rest.next_if(|one| has_braces && *one == '}');
                    token.push_str(globals.get(&name).map_or("", String::as_str));
                }
            },
            ' ' if is_list => tokens.push(std::mem::take(&mut token)),
            ':' if is_list => tokens.extend([std::mem::take(&mut token), ":".into()]),
            other => token.push(other),
        }
    }
    tokens.into_iter().chain([token]).filter(|token| !token.is_empty()).collect()
}

fn statement(tokens: Vec<String>) -> Statement {
    let output = tokens.first().cloned().unwrap_or_default();
    let mut rest = tokens.into_iter().skip_while(|token| token != ":").skip(1);
    let rule = rest.next().unwrap_or_default();
    let inputs = rest.take_while(|token| !token.starts_with('|')).collect();
    Statement { rule, output, inputs, variables: Variables::new() }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn escapes_variables_and_includes_are_expanded() {
        let folder = tempfile::tempdir().unwrap();
        let top = "root = c$:/my$ work\r\nrule link\n  FLAGS = no\ninclude more.ninja\nbuild b: other\n  FLAGS = no\n";
        let more = "build a | a.map: link ${root}/x.o $\n    y.o | z.a || w\n# A comment.\n  FLAGS = $$HOME $root\n";
        std::fs::write(folder.path().join("build.ninja"), top).unwrap();
        std::fs::write(folder.path().join("more.ninja"), more).unwrap();
        let expected = Statement {
            rule: "link".into(),
            output: "a".into(),
            inputs: vec!["c:/my work/x.o".into(), "y.o".into()],
            variables: [("FLAGS".into(), "$HOME c:/my work".into())].into(),
        };
        assert_eq!(statements(folder.path(), |rule| rule == "link").unwrap(), [expected]);
    }
}
