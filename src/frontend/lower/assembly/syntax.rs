//! Cuts a template into labels and instructions.

use super::InstructionSet;
use crate::frontend::text::without_block_comments;

pub struct Statement {
    /// Those that stand before it.
    pub labels: Vec<String>,
    /// In lower case. Empty for the end of the template, which is the last statement.
    pub mnemonic: String,
    pub operands: Vec<String>,
}

/// They only lay out the code or describe it. Padding between instructions does nothing.
const PASSIVE_DIRECTIVES: [&str; 17] = [
    ".align",
    ".arch",
    ".arch_extension",
    ".arm",
    ".balign",
    ".cpu",
    ".extern",
    ".fpu",
    ".global",
    ".globl",
    ".ltorg",
    ".option",
    ".p2align",
    ".pool",
    ".syntax",
    ".thumb",
    ".thumb_func",
];

/// How the mnemonics start whose operands, such as `control`, are not the program's symbols.
const TAKING_KEYWORDS: [&str; 11] = ["cps", "csr", "dmb", "dsb", "fence", "isb", "it", "mrs", "msr", "vmrs", "vmsr"];

pub fn is_name_part(letter: char) -> bool {
    letter.is_ascii_alphanumeric() || letter == '_' || letter == '.'
}

pub fn statements(template: &str, set: &InstructionSet) -> Vec<Statement> {
    // Any number serves for `%=`, since labels are only looked up within their template.
    let text = without_block_comments(template).replace("${:uid}", "0");
    let lines = text.lines().map(|line| set.comments.iter().fold(line, |line, mark| before(line, mark)));
    let (mut statements, mut labels) = (Vec::new(), Vec::new());
    for mut rest in lines.flat_map(|line| line.split(set.separator)).map(str::trim) {
        while let Some((label, after)) = rest.split_once(':')
            && label.trim_end().chars().all(is_name_part)
        {
            labels.push(label.trim_end().to_owned());
            rest = after.trim_start();
        }
        let (mnemonic, operands) = rest.split_at(rest.find(|letter| !is_name_part(letter)).unwrap_or(rest.len()));
        let mnemonic = if mnemonic.is_empty() { rest } else { mnemonic }.to_ascii_lowercase();
        if !rest.is_empty() && !PASSIVE_DIRECTIVES.contains(&&*mnemonic) && !mnemonic.starts_with(".cfi_") {
            statements.push(Statement { labels: std::mem::take(&mut labels), mnemonic, operands: split(operands) });
        }
    }
    statements.push(Statement { labels, mnemonic: String::new(), operands: Vec::new() });
    statements
}

fn before<'a>(text: &'a str, mark: &str) -> &'a str {
    text.split_once(mark).map_or(text, |(start, _)| start)
}

/// At the commas outside brackets.
pub fn split(operands: &str) -> Vec<String> {
    let mut depth = 0;
    let parts = operands.split(|letter| {
        depth += i32::from("([{".contains(letter)) - i32::from(")]}".contains(letter));
        letter == ',' && depth == 0
    });
    parts.map(str::trim).filter(|part| !part.is_empty()).map(String::from).collect()
}

/// The number and the modifier of a leading `$1` or `${1:A}`, and what follows it.
pub fn reference(text: &str) -> Option<(usize, Option<char>, &str)> {
    let text = text.strip_prefix('$')?;
    let Some(braced) = text.strip_prefix('{') else {
        let (number, rest) = text.split_at(text.find(|letter: char| !letter.is_ascii_digit()).unwrap_or(text.len()));
        return Some((number.parse().ok()?, None, rest));
    };
    let (inner, rest) = braced.split_once('}')?;
    let (number, modifier) = inner.split_once(':').unwrap_or((inner, ""));
    Some((number.parse().ok()?, modifier.chars().next(), rest))
}

impl Statement {
    pub fn operands(&self) -> Vec<&str> {
        self.operands.iter().map(String::as_str).collect()
    }

    /// All that may be a symbol.
    pub fn names(&self) -> impl Iterator<Item = &str> {
        let takes_keywords = TAKING_KEYWORDS.iter().any(|start| self.mnemonic.starts_with(start));
        let parts = self.operands.iter().filter(move |_| !takes_keywords).flat_map(|operand| {
            let (first, rest) = operand.split_once("${").unwrap_or((operand, ""));
            rest.split("${").filter_map(|part| Some(part.split_once('}')?.1)).chain([first])
        });
        let words = parts.flat_map(|part| part.split(|letter| !is_name_part(letter)));
        words.filter(|word| word.starts_with(|letter: char| !letter.is_ascii_digit()))
    }
}
