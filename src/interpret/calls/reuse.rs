//! Reusing the result of a call, and merging the contexts of a function that costs too much to analyse in each.

use std::hash::{Hash, Hasher};
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet, FxHasher};

use super::recursion::{Recursion, Summary};
use super::{Footprint, Invocation};
use crate::domain::relation::Constraints;
use crate::domain::{Merge, ObjectId, Storage};
use crate::interpret::code::Code;
use crate::interpret::state::{Endings, Path, State};
use crate::interpret::{Budget, Interpreter};
use crate::ir::{FunctionId, Loc};
use crate::memory::block_leq;

/// A finished call.
pub(super) struct Transfer {
    pub input: Path,
    pub footprint: Footprint,
    pub endings: Endings,
}

struct Remembered {
    transfer: Transfer,
    context: u64,
    /// Its findings and interferences are in the summary.
    is_recorded: bool,
    /// How many calls its input was merged from. If any, it may stand for every call whose input it covers.
    generality: u32,
    /// The step of an unfinished recursion that it relies on.
    relies_on: Option<u64>,
}

/// What a result depends on besides the state.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Key {
    function: FunctionId,
    splits_result: bool,
    /// A model's findings stand at the user's call.
    blamed: Option<Loc>,
    /// A hash of the objects that the arguments point to, unless all calls are merged.
    pointers: u64,
}

#[derive(Clone, Copy, Default)]
struct Cost {
    runs: u32,
    /// Runs in one context are the passes of a loop, which merging would not spare.
    contexts: u32,
    total: u64,
    largest: u64,
}

#[derive(Default)]
pub(in crate::interpret) struct Reuse {
    /// The latest is last.
    remembered: FxHashMap<Key, Vec<Arc<Remembered>>>,
    /// By whether the runs were recorded.
    costs: FxHashMap<FunctionId, [Cost; 2]>,
    /// The same for the calls with the same pointers.
    costs_alike: FxHashMap<(Key, bool), Cost>,
    contexts: FxHashSet<(u64, bool)>,
    pub(super) recursion: Option<Recursion>,
    pub(super) recursion_steps: u64,
    /// What all recursions have cost, and the summaries that the next one starts from.
    pub(super) recursions: (u64, Vec<Summary>),
    /// Recursive functions that are not worth unrolling.
    pub(super) summarized: FxHashSet<FunctionId>,
}

impl Reuse {
    /// What the next run of the thread starts with, if the summary stays.
    pub fn for_next_run(mut self) -> Self {
        self.remembered.values_mut().for_each(|all| all.retain(|known| known.is_recorded && known.relies_on.is_none()));
        Self { remembered: self.remembered, summarized: self.summarized, ..Self::default() }
    }

    /// What stays a sound start whatever has changed.
    pub fn summaries(self) -> Self {
        let Self { recursion_steps, recursions, summarized, .. } = self;
        Self { recursion_steps, recursions, summarized, ..Self::default() }
    }

    pub fn results(&self) -> usize {
        self.remembered.values().map(Vec::len).sum()
    }

    /// Other threads now do more to these objects.
    pub fn forget(&mut self, changed: &FxHashSet<ObjectId>) {
        let is_valid = |known: &Arc<Remembered>| match &known.transfer.footprint.objects {
            objects if objects.len() < changed.len() => !objects.keys().any(|object| changed.contains(object)),
            objects => !changed.iter().any(|object| objects.contains_key(object)),
        };
        self.remembered.values_mut().for_each(|all| all.retain(is_valid));
    }
}

impl Transfer {
    fn closes_outer_section(&self) -> bool {
        self.footprint.closed.iter().any(|gate| self.input.state.sections.is_open(*gate))
    }

    fn has_same_surroundings(&self, call: &Path) -> bool {
        let (own, its) = (&self.input.state, &call.state);
        own.config == its.config
            && own.sections.same_gates(&its.sections)
            && self.input.values.len() == call.values.len()
    }

    fn applies_to(&self, call: &Path, exactly: bool, is_recording: bool) -> bool {
        let (own, its) = (&self.input.state, &call.state);
        let arguments = || self.input.values.iter().zip(&call.values);
        let has_facts = |object: Option<ObjectId>| {
            its.constraints.states_all(&own.constraints, object)
                && (!exactly || own.constraints.states_all(&its.constraints, object))
        };
        let agrees_on = |object: &ObjectId| {
            let (known, given) = (own.memory.get(*object), its.memory.get(*object));
            let is_same = known.zip(given).map_or(known.is_none() && given.is_none(), |(known, given)| {
                Arc::ptr_eq(known, given) || known == given
            });
            (is_same || !exactly && block_leq(given, known))
                && its.sections.leq_on(&own.sections, *object)
                && has_facts(Some(*object))
        };
        self.has_same_surroundings(call)
            && arguments().all(|(known, given)| if exactly { known == given } else { given.leq(known) })
            && has_facts(None)
            && self.footprint.objects.keys().all(agrees_on)
            && (!self.closes_outer_section() || its.sections.leq(&own.sections))
            && (!(self.footprint.reads_all || self.footprint.spawns > 0 && is_recording) || its.memory.leq(&own.memory))
    }

    /// What the call makes of a state that its input covers.
    pub fn apply(&self, given: &State, replaces_sections: bool) -> Endings {
        let carry_over = |ending: &Path| {
            let mut state =
                State { memory: given.memory.clone(), constraints: given.constraints.clone(), ..ending.state.clone() };
            let written = || self.footprint.objects.iter().filter(|(_, written)| **written).map(|(object, _)| *object);
            state.constraints.take_over(&ending.state.constraints, written());
            for object in written() {
                // The input may hold the variables of other callers.
                let is_foreign = || {
                    object.storage() == Storage::Stack
                        && object.is_single()
                        && given.memory.get(object).is_none()
                        && self.input.state.memory.get(object).is_some_and(|block| !block.shared.yes)
                };
                match ending.state.memory.get(object) {
                    Some(block) if state.memory.get(object).is_some_and(|old| Arc::ptr_eq(old, block)) => {}
                    Some(_) if is_foreign() => {}
                    Some(block) => state.memory.insert(object, block.clone()),
                    None => drop(state.memory.remove(object)),
                }
            }
            if !replaces_sections && !self.closes_outer_section() {
                state.sections = given.sections.clone();
                state.sections.after_call(
                    &ending.state.sections,
                    self.footprint.objects.keys().copied(),
                    &self.footprint.opened,
                );
            }
            Path { state, values: ending.values.clone() }
        };
        let [returns, thread_exits] =
            [&self.endings.returns, &self.endings.thread_exits].map(|paths| paths.iter().map(carry_over).collect());
        Endings { returns, thread_exits }
    }
}

fn hash_of_pointers(call: &Path) -> u64 {
    let mut hasher = FxHasher::default();
    call.values.iter().for_each(|datum| {
        datum.for_each_value(|value| value.targets.objects().for_each(|object| object.hash(&mut hasher)))
    });
    hasher.finish()
}

impl Cost {
    fn add(&mut self, spent: u64, is_new_context: bool) {
        (self.runs, self.contexts) = (self.runs.saturating_add(1), self.contexts.saturating_add(is_new_context.into()));
        (self.total, self.largest) = (self.total + spent, self.largest.max(spent));
    }

    fn exceeds(self, (contexts, total): (u32, u64), budget: &Budget) -> bool {
        (self.contexts >= contexts || self.runs / budget.limits.runs_in_one_context >= contexts)
            && self.total >= total
            && self.total / u64::from(self.runs.max(1)) >= budget.worth_merging
    }
}

impl<'a> Interpreter<'a> {
    pub(in crate::interpret) fn log_costs(&self) {
        if tracing::enabled!(tracing::Level::DEBUG) {
            let mut costs: Vec<_> = self.reuse.costs.iter().collect();
            costs.sort_by_key(|(_, [seeking, recording])| std::cmp::Reverse(seeking.total + recording.total));
            for (function, [seeking, recording]) in costs.into_iter().take(15) {
                let (runs, effort) = ((seeking.runs, recording.runs), seeking.total + recording.total);
                tracing::debug!(thread = self.thread.0, ?runs, effort, "`{}`", self.program.functions[*function].name);
            }
        }
    }

    /// The function's activation is on the stack already.
    pub(super) fn call_body(&mut self, code: &'a Code<'a>, mut state: State, invocation: &Invocation) -> Endings {
        let Some(values) = self.receive_arguments(code, &mut state, invocation) else { return Endings::default() };
        let call = Path { state, values };
        let costs = *self.reuse.costs.entry(code.function).or_insert_with(|| {
            self.reached_instructions += code.instructions();
            Default::default()
        });
        let is_recursive = self.must_summarize(code.function);
        if is_recursive && self.reuse.recursion.is_some() {
            return self.call_summarized(code, call);
        }
        let is_cheap = costs.iter().any(|cost| cost.runs > 0)
            && costs.iter().all(|cost| cost.largest < self.budget().limits.worth_remembering);
        let (start, recording, budget) = (self.effort, self.recording, self.budget());
        // A result that is reused would not tell what the call polls.
        let is_polled = self.polling.is_some() && !code.body.in_model;
        if (is_cheap || is_polled) && !is_recursive {
            let context = std::mem::take(&mut self.footprint.context);
            let endings = self.run_body(code, call, invocation.splits_result);
            let callee =
                Footprint { context: std::mem::replace(&mut self.footprint.context, context), ..Footprint::default() };
            self.footprint.include(&callee);
            self.reuse.costs.entry(code.function).or_default()[usize::from(recording)].add(self.effort - start, false);
            return endings;
        }
        let most = budget.for_one_function(self.reached_instructions);
        let merges_all = costs[usize::from(recording)].exceeds(most, budget);
        let key = Key {
            function: code.function,
            splits_result: invocation.splits_result,
            blamed: code.body.in_model.then_some(self.here.loc),
            pointers: if merges_all { 0 } else { hash_of_pointers(&call) },
        };
        if let Some(endings) = self.recall(key, &call) {
            return endings;
        }
        let is_costly = |cost: &Cost| cost.exceeds(budget.merge_alike, budget);
        let merges = merges_all || self.reuse.costs_alike.get(&(key, recording)).is_some_and(is_costly);
        let general = merges.then(|| self.generalize(key, &call)).flatten();
        let endings = self.run_and_remember(code, key, call, general, is_recursive);
        let (spent, is_new_context) =
            (self.effort - start, self.reuse.contexts.insert((self.calls.context(u32::MAX), recording)));
        let cost = &mut self.reuse.costs.entry(code.function).or_default()[usize::from(recording)];
        cost.add(spent, is_new_context);
        if self.pooling.is_some()
            && cost.runs >= budget.limits.worth_summarizing.0
            && cost.exceeds((0, budget.limits.worth_summarizing.1), budget)
        {
            self.reuse.summarized.insert(code.function);
        }
        self.reuse.costs_alike.entry((key, recording)).or_default().add(spent, is_new_context);
        endings
    }

    fn recall(&mut self, key: Key, call: &Path) -> Option<Endings> {
        let fits = |known: &&Arc<Remembered>| {
            (known.is_recorded || !self.recording)
                && known.relies_on.is_none_or(|step| step == self.recursion_step())
                && known.context == self.calls.context(known.transfer.footprint.context)
                && known.transfer.applies_to(call, known.generality == 0, self.recording)
        };
        let all = self.reuse.remembered.get(&key)?;
        let exact = all.iter().rev().filter(|known| known.generality == 0).find(fits);
        let known = exact.or_else(|| all.iter().rev().filter(|known| known.generality > 0).find(fits))?.clone();
        if known.relies_on.is_some() {
            self.rely_on_recursion();
        }
        self.effort += known.transfer.footprint.objects.len() as u64 / 4;
        self.footprint.include(&known.transfer.footprint);
        self.note_touched(|| known.transfer.footprint.objects.keys().copied());
        Some(known.transfer.apply(&call.state, false))
    }

    /// An input that covers this call and an earlier one.
    fn generalize(&self, key: Key, call: &Path) -> Option<(Path, u32)> {
        let (budget, all) = (self.budget(), self.reuse.remembered.get(&key)?);
        let candidates = || all.iter().rev().filter(|known| known.transfer.has_same_surroundings(call));
        let earlier = candidates().find(|known| known.generality > 0).or_else(|| candidates().next())?;
        let how = Merge::after(earlier.generality, 1, budget.thresholds.0.max(2), &self.summary.hints);
        let generality = earlier.generality + 1;
        let (earlier, mut input) = (&earlier.transfer, call.clone());
        for object in earlier.footprint.objects.keys() {
            let Some(known) = earlier.input.state.memory.get(*object) else { continue };
            input.state.memory.insert(*object, known.clone());
            call.state.memory.get(*object).into_iter().for_each(|given| input.state.memory.absorb(*object, given, how));
        }
        input.state.constraints = Constraints::default();
        input.state.sections = input.state.sections.join(&earlier.input.state.sections);
        for (given, known) in input.values.iter_mut().zip(&earlier.input.values) {
            *given = known.merge(given, how);
        }
        Some((input, generality))
    }

    fn run_and_remember(
        &mut self,
        code: &'a Code<'a>,
        key: Key,
        call: Path,
        general: Option<(Path, u32)>,
        is_recursive: bool,
    ) -> Endings {
        let (outer, start) = (std::mem::take(&mut self.footprint), self.effort);
        let (input, generality) = general.unwrap_or_else(|| (call.clone(), is_recursive.into()));
        let (input, mut endings) = match is_recursive {
            true => self.summarize_recursion(code, input.without_constraints()),
            false => (input.clone(), self.run_body(code, input, key.splits_result)),
        };
        endings.forget_inner_renames(&input.state);
        self.footprint.include_related(&input.state.constraints);
        self.drop_pooled_from_footprint();
        let transfer = Transfer { input, footprint: std::mem::replace(&mut self.footprint, outer), endings };
        self.footprint.include(&transfer.footprint);
        let endings = if generality > 0 { transfer.apply(&call.state, is_recursive) } else { transfer.endings.clone() };
        if self.effort - start >= self.budget().limits.worth_remembering && !self.must_stop() {
            let is_provisional = self.calls.activations.last().is_some_and(|own| own.is_provisional);
            let relies_on = is_provisional.then(|| self.recursion_step());
            let context = self.calls.context(transfer.footprint.context);
            let new = Remembered { transfer, context, is_recorded: self.recording, generality, relies_on };
            let most = self.budget().limits.remembered;
            let all = self.reuse.remembered.entry(key).or_default();
            if all.len() == most {
                all.remove(all.iter().position(|known| known.generality == 0).unwrap_or(0));
            }
            all.push(Arc::new(new));
        }
        endings
    }
}
