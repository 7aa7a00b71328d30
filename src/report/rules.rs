//! The text of `threadproof explain`.

use super::wording::fill;
use crate::finding::Rule;

pub fn explain(rule: Rule) -> String {
    let info = rule.info();
    let switch = if info.on_by_default { "On by default; `--disable" } else { "Off by default; `--enable" };
    let effect = if info.on_by_default { "hides" } else { "reports" };
    let paragraphs = [
        &format!("{}: {}", info.id, info.summary),
        info.description,
        info.help,
        &format!("{switch} {}` {effect} it. CWE-{}.", info.id, info.cwe),
    ];
    let mut text = paragraphs.map(|paragraph| fill("", paragraph)).join("\n");
    if let Some(example) = rule.example() {
        text += &format!("\nFaulty:\n\n{}\nMended:\n\n{}", indented(&example.faulty), indented(&example.mended));
    }
    text
}

fn indented(lines: &[&str]) -> String {
    lines.iter().map(|line| format!("    {line}").trim_end().to_owned() + "\n").collect()
}

pub fn list_rules() -> String {
    let row = |rule: Rule| {
        let info = rule.info();
        format!("{:20}{}{}\n", info.id, info.summary, if info.on_by_default { "" } else { " (off by default)" })
    };
    Rule::ALL.map(row).concat()
}
