//! Why a check may fail: the places that its bad value came from.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use super::races::Touch;
use super::rounds::Solution;
use super::wording::Wording;
use crate::domain::{ObjectId, Origin};
use crate::finding::Related;
use crate::ir::{Definition, Function, Loc, Terminator};
use crate::summary::Accessed;

/// How many of the writes that a bad value may come from are named.
const MOST_WRITES: usize = 4;
/// Through how many threads a value is followed back.
const MOST_HOPS: usize = 3;

pub(super) struct Origins<'a> {
    wording: &'a Wording<'a>,
    solution: &'a Solution,
    by_object: &'a BTreeMap<ObjectId, Vec<Touch<'a>>>,
    reads: FxHashMap<Loc, Vec<Touch<'a>>>,
}

#[derive(Default)]
pub(super) struct Explanation {
    /// From the check backwards.
    pub related: Vec<Related>,
    pub notes: Vec<String>,
}

impl<'a> Origins<'a> {
    pub fn new(
        wording: &'a Wording,
        solution: &'a Solution,
        by_object: &'a BTreeMap<ObjectId, Vec<Touch<'a>>>,
    ) -> Self {
        let mut reads: FxHashMap<Loc, Vec<Touch>> = FxHashMap::default();
        for touch in by_object.values().flatten().filter(|touch| !touch.access.kind.writes()) {
            reads.entry(touch.access.loc).or_default().push(*touch);
        }
        Self { wording, solution, by_object, reads }
    }

    pub fn explain(&self, mut origin: Origin) -> Explanation {
        let mut explanation = Explanation::default();
        for _ in 0..MOST_HOPS {
            let Origin::ReadAt(read) = origin else { break };
            origin = self.follow_read(Loc::from_u32(read), &mut explanation);
        }
        let program = self.wording.prepared.program;
        let (loc, label) = match origin {
            Origin::Own | Origin::Foreign | Origin::ReadAt(_) => return explanation,
            Origin::Argument => {
                let entry = &program.functions[program.entry];
                (
                    entry.loc.as_u32(),
                    format!("the value comes from an argument of `{}`, which may be anything", entry.name),
                )
            }
            Origin::Returned(call) => (call, format!("the value is returned by {}", self.callee(call))),
            Origin::Filled(call) => (call, format!("the value is written by {}", self.callee(call))),
            Origin::Outside(read) => {
                (read, "the value is an input: it is read here from outside the program".to_owned())
            }
            Origin::Loop(head) => (head, format!("the value changes in this loop, {WIDENED}")),
            Origin::WidenedAt(read) => {
                (read, format!("the value read here changes in a loop or a recursion, {WIDENED}"))
            }
            Origin::Widened => {
                explanation.notes.push(format!("the value changes in a loop or a recursion, {WIDENED}"));
                return explanation;
            }
        };
        explanation.related.push(Related { place: self.wording.place(Loc::from_u32(loc)), label });
        explanation
    }

    /// Names the read and the writes that it may see, and yields where the first of those with an origin got its value.
    fn follow_read(&self, loc: Loc, explanation: &mut Explanation) -> Origin {
        let (mut reader, mut writes) = (None, BTreeMap::new());
        for read in self.reads.get(&loc).into_iter().flatten() {
            let is_seen = |write: &&Touch| {
                let [own, its] = [read, write].map(|touch| (touch.thread, &touch.access.config.running));
                write.access.kind.writes() && self.solution.environment.threads.overlap(own, its)
            };
            for write in self.by_object[&read.access.object].iter().filter(is_seen) {
                let common = |own: &'a Accessed, its: &Accessed| own.spans.iter().find(|span| its.spans.overlaps(span));
                let span = common(write.accessed, read.accessed);
                if let Some(span) = span.filter(|_| writes.len() < MOST_WRITES) {
                    reader.get_or_insert((read, common(read.accessed, write.accessed).unwrap_or(span)));
                    writes.entry(write.access.loc).or_insert((write, span));
                }
            }
        }
        if reader.is_none() {
            let label = "the value read here comes from another thread".to_owned();
            explanation.related.push(Related { place: self.wording.place(loc), label });
        }
        for (touch, span) in reader.into_iter().chain(writes.values().copied()) {
            let (wording, access) = (self.wording, touch.access);
            let (what, verb) = (
                wording.location(access.object, span, touch.accessed),
                if access.kind.writes() { "writes" } else { "reads" },
            );
            let label = format!(
                "thread `{}` {verb} {what} here, {}",
                wording.thread(touch.thread),
                wording.holds(&access.config)
            );
            let related = Related { place: wording.place(access.loc), label };
            if explanation.related.contains(&related) {
                return Origin::Own;
            }
            explanation.related.push(related);
        }
        let written =
            |(write, _): &(&Touch, _)| self.solution.summaries[&write.thread].written.get(&write.access.loc).copied();
        writes.values().find_map(written).unwrap_or_default()
    }

    /// The function without source that is called at this position. A macro may call several.
    fn callee(&self, call: u32) -> String {
        let (program, loc) = (self.wording.prepared.program, Loc::from_u32(call));
        let caller = program.sources.positions[loc].function.map(|caller| &program.functions[caller].definition);
        let Some(Definition::Body(body)) = caller else { return "this call".to_owned() };
        let callees = body.blocks.values().filter(|block| block.terminator_loc == loc).filter_map(|block| match &block
            .terminator
        {
            Terminator::Call(call) => Some(&program.functions[program.callee_of(call)?]),
            _ => None,
        });
        let has_no_source =
            |callee: &&Function| !matches!(&callee.definition, Definition::Body(body) if !body.in_model);
        match callees.filter(has_no_source).collect::<Vec<_>>()[..] {
            [Function { name, definition: Definition::Unknown, .. }] => {
                format!("`{name}`, which has neither source nor a model, and may give anything")
            }
            [Function { name, .. }] => {
                // glibc's headers rename the `scanf` and `strtol` families.
                format!("`{}`", name.trim_start_matches("__isoc99_").trim_start_matches("__isoc23_"))
            }
            _ => "this call".to_owned(),
        }
    }
}

const WIDENED: &str = "and its range was widened, perhaps too far";
