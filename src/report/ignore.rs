//! `// threadproof-ignore: RULE -- reason` comments.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use super::comments::{self, Comment};
use super::source::Sources;
use crate::finding::{Finding, Place, Rivals, Rule};

const MARK: &str = "threadproof-ignore";

/// A comment that hides nothing, and why.
pub struct UnusedIgnore {
    pub message: String,
    pub place: Place,
}

/// One rule of one comment.
struct Ignore {
    rule: Rule,
    reason: String,
    place: Place,
    is_used: bool,
}

#[derive(Default)]
pub struct Ignores {
    /// By the file and line that they speak of.
    valid: BTreeMap<(PathBuf, Option<u32>), Vec<Ignore>>,
    malformed: Vec<UnusedIgnore>,
}

impl Ignores {
    pub fn in_files<'a>(paths: impl Iterator<Item = &'a Path>, sources: &Sources) -> Self {
        // A header can be known under several paths.
        let files: BTreeMap<_, _> =
            paths.map(|path| sources.file(path)).map(|file| (file.path.clone(), file)).collect();
        let mut ignores = Self::default();
        for file in files.values().filter(|file| file.mentions(MARK)) {
            comments::find(file.lines()).into_iter().for_each(|comment| ignores.add(&file.path, comment));
        }
        ignores
    }

    fn add(&mut self, file: &Path, comment: Comment) {
        let is_decoration = |c: char| c.is_whitespace() || matches!(c, '/' | '*' | '!');
        let Some(request) = comment.text.trim_start_matches(is_decoration).strip_prefix(MARK) else {
            return;
        };
        let place = Place { file: file.into(), line: comment.line, column: 0, function: String::new() };
        match parse(request) {
            Ok((rules, reason)) => {
                let ignore = |rule| Ignore { rule, reason: reason.clone(), place: place.clone(), is_used: false };
                self.valid.entry((file.into(), comment.code_line)).or_default().extend(rules.into_iter().map(ignore));
            }
            Err(fault) => {
                self.malformed.push(UnusedIgnore { message: format!("this comment hides nothing: {fault}"), place })
            }
        }
    }

    /// The reason of a comment that hides the finding. A race that comments explain only in part gets a note.
    pub fn apply(&mut self, finding: &mut Finding, sources: &Sources) -> Option<String> {
        let rule = finding.rule;
        let mut reason_at = |place: &Place| self.reason_at(place, rule, sources);
        let is_race = matches!(rule, Rule::DataRace | Rule::VolatileRace);
        let related = finding.related.iter().filter(|_| is_race || rule == Rule::Deadlock);
        let places = [&finding.place].into_iter().chain(related.map(|related| &related.place));
        let mut reasons: Vec<String> = places.filter_map(&mut reason_at).collect();
        if let Some(Rivals { sides, pairs }) = finding.race.as_ref().filter(|_| is_race).map(|race| &race.rivals) {
            let mut is_bare = |place: &&Place| reason_at(place).map(|reason| reasons.push(reason)).is_none();
            let bare: Vec<Vec<&Place>> =
                sides.iter().map(|side| side.places.iter().filter(&mut is_bare).collect()).collect();
            let mut open = pairs.iter().map(|(own, its)| bare[*own as usize].first().zip(bare[*its as usize].last()));
            if let Some((own, its)) = open.find_map(|pair| pair).filter(|_| !reasons.is_empty()) {
                let [own, its] = [own, its].map(|place| sources.locate(place).file_and_line());
                finding.notes.push(format!("a comment hides only its own access, and {own} still races with {its}"));
                return None;
            }
        }
        reasons.into_iter().next()
    }

    /// Marks the comments on the line as used.
    fn reason_at(&mut self, place: &Place, rule: Rule, sources: &Sources) -> Option<String> {
        let mut reason = None;
        let here = self.valid.get_mut(&(sources.file(&place.file).path.clone(), Some(place.line)))?;
        for ignore in here.iter_mut().filter(|ignore| ignore.rule == rule) {
            ignore.is_used = true;
            reason.get_or_insert_with(|| ignore.reason.clone());
        }
        reason
    }

    /// The malformed comments, and those that met no finding though all findings of their rule are known.
    pub fn unused(self, fully_checked: &[Rule]) -> Vec<UnusedIgnore> {
        let idle = self.valid.into_values().flatten().filter(|one| !one.is_used && fully_checked.contains(&one.rule));
        let mut unused = self.malformed;
        unused.extend(idle.map(|Ignore { rule, place, .. }| UnusedIgnore {
            message: format!("this comment meets no `{}` finding; remove it", rule.id()),
            place,
        }));
        unused.sort_by(|own, its| own.place.cmp(&its.place));
        unused
    }
}

/// Reads `: RULE, RULE -- reason`.
fn parse(request: &str) -> Result<(Vec<Rule>, String), String> {
    let parts = request.strip_prefix(':').and_then(|request| request.split_once("--"));
    let Some((ids, reason)) = parts.filter(|(ids, reason)| !ids.trim().is_empty() && !reason.trim().is_empty()) else {
        return Err(format!("write it as `{MARK}: RULE -- reason`"));
    };
    let rule = |id| Rule::from_id(id).ok_or(format!("`{id}` is not one of the rules that `threadproof explain` lists"));
    let rules = ids.split(',').map(str::trim).map(rule).collect::<Result<_, _>>()?;
    Ok((rules, reason.split_whitespace().collect::<Vec<_>>().join(" ")))
}
