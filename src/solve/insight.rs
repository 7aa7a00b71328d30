//! The state of each source line, and which threads share which variables under which locks.

use std::collections::{BTreeMap, BTreeSet};
use std::path::PathBuf;

use cranelift_entity::SecondaryMap;
use rustc_hash::{FxHashMap, FxHashSet};

use super::races::{self, Class, Touch};
use super::rounds::Solution;
use super::wording::Wording;
use crate::domain::ObjectId;
use crate::finding::{FileInsight, Insight, LineState, Rule, SharedUse, SharedVariable};
use crate::ir::{Definition, FileId, Loc, Program};
use crate::memory::Span;
use crate::summary::AccessKind;
use crate::sync::{Environment, ThreadId};

/// An object that is accessed in more ways than this is shown whole.
const MOST_PARTS: usize = 64;

pub(super) fn gather(
    wording: &Wording,
    solution: &Solution,
    is_proved: &BTreeMap<(Rule, Loc), bool>,
    touches: &BTreeMap<ObjectId, Vec<Touch>>,
) -> Insight {
    let program = wording.prepared.program;
    let mut files = line_states(program, solution, is_proved);
    for ((file, line), ranges) in super::ranges::by_line(wording.prepared, solution) {
        let file = files.entry(program.sources.files[file].clone()).or_default();
        if file.states.get(&line) != Some(&LineState::Unreached) {
            file.ranges.insert(line, ranges);
        }
    }
    Insight { files, shared: shared_variables(wording, &solution.environment, is_proved, touches) }
}

fn line_states(
    program: &Program,
    solution: &Solution,
    is_proved: &BTreeMap<(Rule, Loc), bool>,
) -> BTreeMap<PathBuf, FileInsight> {
    let line_of = |loc: Loc| (program.sources.positions[loc].file, program.sources.positions[loc].line);
    let reached: FxHashSet<_> = solution.summaries.values().flat_map(|summary| &summary.reached).collect();
    let blocks: FxHashSet<_> = solution.summaries.values().flat_map(|summary| &summary.observations.blocks).collect();
    // A table for each file, since one for all lines would miss the cache at every instruction.
    let mut is_reached: SecondaryMap<FileId, FxHashMap<u32, bool>> = SecondaryMap::new();
    let mut note = |loc: Loc, runs: bool| {
        let (file, line) = line_of(loc);
        *is_reached[file].entry(line).or_default() |= runs;
    };
    for (id, function) in &program.functions {
        let body = match &function.definition {
            Definition::Body(body) if !body.in_model => body,
            _ => continue,
        };
        note(function.loc, reached.contains(&id));
        for (block_id, block) in &body.blocks {
            // Blocks are observed only for the reports that show lines.
            let runs = if blocks.is_empty() { reached.contains(&id) } else { blocks.contains(&(id, block_id)) };
            for loc in block.instructions.iter().map(|instruction| instruction.loc).chain([block.terminator_loc]) {
                note(loc, runs);
            }
        }
    }
    let mut failing: FxHashMap<_, BTreeSet<Rule>> = FxHashMap::default();
    for (&(rule, loc), is_proved) in is_proved {
        note(loc, true);
        failing.entry(line_of(loc)).or_default().extend((!is_proved).then_some(rule));
    }

    let describe = |(file, lines): (FileId, &FxHashMap<u32, bool>)| {
        let state = |(&line, is_reached): (&u32, &bool)| match failing.remove(&(file, line)) {
            Some(rules) if rules.is_empty() => Some((line, LineState::Proved)),
            Some(rules) => Some((line, LineState::Warned(rules.into_iter().collect()))),
            None => (!is_reached).then_some((line, LineState::Unreached)),
        };
        let states = lines.iter().filter(|(line, _)| **line > 0).filter_map(state).collect();
        (program.sources.files[file].clone(), FileInsight { states, ..FileInsight::default() })
    };
    is_reached.iter().filter(|(_, lines)| lines.keys().any(|line| *line > 0)).map(describe).collect()
}

fn shared_variables(
    wording: &Wording,
    environment: &Environment,
    is_proved: &BTreeMap<(Rule, Loc), bool>,
    by_object: &BTreeMap<ObjectId, Vec<Touch>>,
) -> Vec<SharedVariable> {
    // The elements of an array, and the blocks of an allocation site, have one name and are one variable.
    let mut by_name: BTreeMap<String, (Vec<Touch>, bool)> = BTreeMap::new();
    for (object, touches) in by_object.iter().filter(|(object, _)| **object != ObjectId::DEVICES) {
        if !Contest::among(environment, touches.iter()).has_write() {
            continue;
        }
        let spans: BTreeSet<&Span> = touches.iter().flat_map(|touch| touch.accessed.spans.iter()).collect();
        let parts = if spans.len() > MOST_PARTS { vec![None] } else { narrowest(&spans).map(Some).collect() };
        for part in parts {
            let within = || touches.iter().filter(|touch| part.is_none_or(|part| touch.accessed.spans.overlaps(part)));
            let contest = Contest::among(environment, within());
            if contest.has_write() {
                let (takers, races) = by_name.entry(wording.prepared.part_name(*object, part)).or_default();
                takers.extend(within().filter(|touch| contest.0.contains_key(&class(touch))));
                let is_reported = |touch: &Touch| is_proved.get(&(Rule::DataRace, touch.access.loc)) == Some(&false);
                *races |= contest.0.values().any(|races| *races) && within().any(is_reported);
            }
        }
    }
    let variable = |(name, (touches, races))| SharedVariable { name, uses: uses(wording, touches), races };
    by_name.into_iter().map(variable).collect()
}

/// A copy of a whole structure counts towards each member that is also used alone.
fn narrowest<'a>(spans: &BTreeSet<&'a Span>) -> impl Iterator<Item = &'a Span> {
    spans.iter().copied().filter(|span| !spans.iter().any(|other| other.bytes < span.bytes && other.overlaps(span)))
}

fn class<'a>(touch: &Touch<'a>) -> Class<'a> {
    (touch.thread, touch.access.kind, &touch.access.config, touch.access.ownership)
}

/// The classes of access that are made while another's thread may run, and whether each races.
struct Contest<'a>(FxHashMap<Class<'a>, bool>);

impl<'a> Contest<'a> {
    fn among<'b>(environment: &Environment, touches: impl Iterator<Item = &'b Touch<'a>>) -> Self
    where
        'a: 'b,
    {
        let classes: FxHashSet<Class> = touches.map(class).collect();
        let overlap = |(thread, _, config, _): Class, (other, _, its_config, _): Class| {
            environment.threads.overlap((thread, &config.running), (other, &its_config.running))
        };
        let races = |own: Class| classes.iter().any(|other| races::conflicts(environment, own, *other));
        let contested = classes.iter().filter(|own| classes.iter().any(|other| overlap(**own, *other)));
        Self(contested.map(|own| (*own, races(*own))).collect())
    }

    fn has_write(&self) -> bool {
        self.0.keys().any(|(_, kind, ..)| kind.writes())
    }
}

fn uses(wording: &Wording, touches: Vec<Touch>) -> Vec<SharedUse> {
    let mut by_thread: BTreeMap<ThreadId, Vec<Touch>> = BTreeMap::new();
    touches.into_iter().for_each(|touch| by_thread.entry(touch.thread).or_default().push(touch));
    let describe = |(thread, touches): (ThreadId, Vec<Touch>)| {
        let kinds = || touches.iter().map(|touch| touch.access.kind);
        let first = touches.iter().min_by_key(|touch| (!touch.access.kind.writes(), touch.access.loc))?.access;
        let common = touches.iter().fold(first.config.clone(), |common, touch| common.join(&touch.access.config));
        Some(SharedUse {
            thread: wording.thread(thread).to_owned(),
            reads: !kinds().all(AccessKind::writes),
            writes: kinds().any(AccessKind::writes),
            atomic: kinds().all(AccessKind::is_atomic),
            guard: wording.holds(&common),
            place: wording.place(first.loc),
        })
    };
    by_thread.into_iter().filter_map(describe).collect()
}
