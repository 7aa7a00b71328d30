//! Which functions the analysis has entered, and which of the others may run all the same.

use std::collections::{BTreeMap, BTreeSet};

use rustc_hash::FxHashSet;

use super::rounds::Solution;
use super::wording::Wording;
use crate::finding::{Assumption, AssumptionKind, Gap, Place};
use crate::ir::{FunctionId, Loc, NVIC_LINES, Need, Program, Sign};
use crate::sync::ThreadId;

const REMEDY: &str = "in threadproof.toml, list it under [threads] or [interrupts], or in `never-runs`";

const MOST_NAMES: usize = 8;

fn names(places: &[Place]) -> String {
    let shown: Vec<String> = places.iter().take(MOST_NAMES).map(|place| format!("`{}`", place.function)).collect();
    match places.len() - shown.len() {
        0 => shown.join(", "),
        more => format!("{} and {more} more", shown.join(", ")),
    }
}

pub(super) struct Coverage<'a> {
    wording: &'a Wording<'a>,
    program: &'a Program,
    solution: &'a Solution,
    /// In order. Models are left out.
    defined: Vec<FunctionId>,
    reached: FxHashSet<FunctionId>,
}

impl<'a> Coverage<'a> {
    pub fn new(wording: &'a Wording<'a>, solution: &'a Solution) -> Self {
        let program = wording.prepared.program;
        let is_users = |id: &FunctionId| program.body(*id).is_some_and(|body| !body.in_model);
        let defined: Vec<_> = program.functions.keys().filter(is_users).collect();
        let entered = solution.summaries.values().flat_map(|summary| &summary.reached);
        let mut reached: FxHashSet<FunctionId> = entered.chain(&program.roots.idle).copied().collect();
        let is_reached = |loc: &Loc| program.sources.positions[*loc].function.is_some_and(|id| reached.contains(&id));
        let inlined = program.sources.inlined.iter().filter(|(loc, _)| is_reached(loc));
        let inlined: FxHashSet<&String> = inlined.map(|(_, inlined)| &inlined.function).collect();
        reached.extend(defined.iter().filter(|id| inlined.contains(&program.functions[**id].name)));
        Self { wording, program, solution, defined, reached }
    }

    pub fn defined(&self) -> usize {
        self.defined.len()
    }

    fn place(&self, id: FunctionId) -> Place {
        let function = &self.program.functions[id];
        Place { function: function.name.clone(), ..self.wording.place(function.loc) }
    }

    fn places(&self, is_wanted: impl Fn(FunctionId) -> bool) -> Vec<Place> {
        let mut places: Vec<_> = self.defined.iter().filter(|id| is_wanted(**id)).map(|id| self.place(*id)).collect();
        places.sort();
        places
    }

    pub fn unreached(&self) -> Vec<Place> {
        self.places(|id| !self.reached.contains(&id))
    }

    /// Those that a linker would drop, since no chain of references leads to them from what runs.
    pub fn unreferenced(&self) -> Vec<Place> {
        let program = self.program;
        let started = self.reached.iter().chain(&program.constructors).chain(&program.destructors);
        let roots = started.map(|id| program.functions[*id].site).chain(program.roots.kept.iter().copied());
        let live = program.referred_from(roots, |_| true);
        self.places(|id| !live.contains(&program.functions[id].site))
    }

    fn has_own_thread(&self, function: FunctionId) -> bool {
        let creation = |thread: &ThreadId| self.solution.environment.threads.creation(*thread);
        self.solution.summaries.keys().filter_map(creation).any(|creation| creation.function == function)
    }

    pub fn never_enabled(&self) -> Vec<Place> {
        let handlers: FxHashSet<_> = self.program.handlers.iter().map(|handler| handler.function).collect();
        self.places(|id| handlers.contains(&id) && !self.has_own_thread(id))
    }

    fn is_met(&self, Sign { function, need, .. }: &Sign) -> bool {
        let mut others = self.solution.summaries.iter().filter(|(thread, summary)| {
            **thread != ThreadId::MAIN && summary.escapes.keys().all(|sign| sign.function != *function)
        });
        self.has_own_thread(*function)
            || match need {
                Need::OwnThread => false,
                Need::OtherThread => others.any(|(_, summary)| summary.reached.contains(function)),
                Need::Reached => self.reached.contains(function),
            }
    }

    /// The functions that a missing vector table may hold, and that nothing has accounted for.
    fn possible_handlers(&self) -> Vec<Place> {
        let (program, roots) = (self.program, &self.program.roots);
        self.places(|id| {
            roots.possible_handlers.contains(&id)
                && !self.reached.contains(&id)
                && !roots.accounted.contains(&id)
                && roots.signs.iter().all(|sign| sign.function != id)
                && !program.does_nothing(id)
        })
    }

    /// The program may enable more of the NVIC's lines than the known handlers can serve.
    fn lacks_handler(&self) -> bool {
        let (handled, threads) = (&self.program.roots.handled_lines, &self.solution.environment.threads);
        let enablers = self.solution.summaries.values().flat_map(|summary| &summary.facts.enablers);
        let lines = enablers.map(|enabler| enabler.line);
        let open: BTreeSet<u16> =
            lines.filter(|line| NVIC_LINES.contains(line) && !handled.contains(&Some(*line))).collect();
        let creations = self.solution.summaries.keys().filter_map(|thread| threads.creation(*thread));
        let declared = creations.filter(|one| one.activation.is_interrupt() && one.activation.vector().is_none());
        open.len() > declared.count() + handled.iter().filter(|line| line.is_none()).count()
    }

    fn missing_handler(&self) -> Option<Gap> {
        let places = self.possible_handlers();
        (!places.is_empty() && self.lacks_handler()).then(|| Gap {
            reason: format!(
                "the program may enable an interrupt that has no known handler, and these unused functions are never \
                 analysed: {}; add the file with the vector table, or in threadproof.toml list each under \
                 [interrupts] or in `never-runs`",
                names(&places)
            ),
            place: places.into_iter().next(),
        })
    }

    /// Unknown code may enable a line too, but most programs have both such code and unused functions.
    pub fn assumption(&self) -> Option<Assumption> {
        let places = self.possible_handlers();
        (!places.is_empty() && !self.lacks_handler()).then(|| Assumption {
            kind: AssumptionKind::Model,
            subject: format!(
                "the vector table, which is not given, holds none of these unused functions: {}",
                names(&places)
            ),
            place: places.into_iter().next(),
        })
    }

    /// One for each function that something outside the program may call, where the analysis has not covered that.
    pub fn gaps(&self) -> Vec<Gap> {
        let program = self.program;
        let escapes = self.solution.summaries.values().flat_map(|summary| &summary.escapes);
        let escapes = escapes.filter(|(sign, _)| !program.roots.accounted.contains(&sign.function));
        let signs = program.roots.signs.iter().map(|sign| (sign, None));
        let signs: BTreeSet<_> =
            signs.chain(escapes.map(|(sign, loc)| (sign, Some(self.wording.place(*loc))))).collect();
        let matters = |id: FunctionId| self.defined.binary_search(&id).is_ok() && !program.does_nothing(id);
        let mut gaps = BTreeMap::new();
        for (sign, place) in signs.into_iter().filter(|(sign, _)| matters(sign.function) && !self.is_met(sign)) {
            let Sign { function, need, reason } = sign;
            let name = &program.functions[*function].name;
            let fault = match self.reached.contains(function) {
                true => "is not analysed as a task or an interrupt handler",
                false => "is never analysed",
            };
            let call_back = if *need == Need::OwnThread { " or `call-backs`" } else { "" };
            let reason = format!("`{name}` {fault}, though {reason}; {REMEDY}{call_back}");
            gaps.entry(function).or_insert(Gap { reason, place: place.or_else(|| Some(self.place(*function))) });
        }
        if program.roots.is_bare_metal && !self.reached.contains(&program.entry) {
            let reason = format!(
                "the start-up code never comes to `{}`; mend its findings, or leave its file out",
                program.functions[program.entry].name
            );
            gaps.insert(&program.entry, Gap { reason, place: Some(self.place(program.entry)) });
        }
        gaps.into_values().chain(self.missing_handler()).collect()
    }
}
