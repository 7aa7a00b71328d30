//! Relations between variables: a sparse set of facts, each on a few of them.
//!
//! The facts are those of octagons, with up to four terms so that an assignment or a test over three variables stays
//! exact. They are never closed. A query searches the facts that it touches, and the ranges of single variables stay
//! in the values. Packs are implicit: variables are related only once the program has combined them.

mod ellipse;
mod fact;
mod form;
mod merge;
mod project;
mod range;
mod search;
#[cfg(test)]
mod tests;
mod variable;

use std::fmt;
use std::sync::Arc;

pub use ellipse::Ellipse;
pub use fact::{Fact, Shape};
pub use form::Form;
pub use range::Range;
use smallvec::SmallVec;
pub use variable::{Place, Reading, Variable};

use super::{Map, ObjectId};

const MOST_TERMS: usize = 4;
/// On one object, or on the values of one call.
const MOST_FACTS: usize = 40;
/// The key of the facts on the values of the innermost call.
const LOCAL: u64 = u64::MAX;

/// What the other domains know of single variables.
pub trait Ranges {
    fn range(&self, variable: Variable) -> Range;
}

/// Lists are copied whenever one of their facts changes.
pub type Shared = Arc<Fact>;

/// Each fact is listed under every object that it speaks of.
#[derive(Clone, Debug, Default)]
pub struct Constraints(Map<Arc<Vec<Shared>>>);

fn key_of(object: Option<ObjectId>) -> u64 {
    object.map_or(LOCAL, ObjectId::key)
}

fn keys_of(shape: &Shape) -> impl Iterator<Item = u64> {
    let key = |index: usize| key_of(shape.terms()[index].0.place.object());
    (0..shape.terms().len()).filter(move |index| (0..*index).all(|earlier| key(earlier) != key(*index))).map(key)
}

fn is_same(own: &Shared, its: &Shared) -> bool {
    Arc::ptr_eq(own, its) || own.bound == its.bound && own.shape == its.shape
}

fn are_same(own: &[Shared], its: &[Shared]) -> bool {
    std::ptr::eq(own, its) || own.len() == its.len() && own.iter().zip(its).all(|(own, its)| is_same(own, its))
}

impl Constraints {
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    fn under(&self, key: u64) -> &[Shared] {
        self.0.get(key).map_or(&[], |facts| facts)
    }

    /// With `None`, those on the values of the innermost call.
    pub fn on(&self, object: Option<ObjectId>) -> &[Shared] {
        self.under(key_of(object))
    }

    pub fn about(&self, variable: Variable) -> impl Iterator<Item = &Fact> {
        self.on(variable.place.object())
            .iter()
            .map(Arc::as_ref)
            .filter(move |fact| fact.shape.coefficient(variable).is_some())
    }

    pub fn mentions(&self, variable: Variable) -> bool {
        self.about(variable).next().is_some()
    }

    /// Those of the facts on the values of the innermost call, in order.
    pub fn local_variables(&self) -> SmallVec<[Variable; 8]> {
        let mut variables: SmallVec<_> = self.on(None).iter().flat_map(|fact| fact.shape.variables()).collect();
        variables.sort_unstable();
        variables.dedup();
        variables
    }

    /// Each way in which facts read the place.
    pub fn readings(&self, place: Place) -> impl Iterator<Item = Reading> {
        let facts = self.on(place.object());
        let is_used =
            move |reading: &Reading| facts.iter().any(|fact| fact.shape.coefficient(place.read_as(*reading)).is_some());
        Reading::ALL.into_iter().filter(is_used)
    }

    fn stated(&self, shape: &Shape) -> Option<f64> {
        self.on(shape.terms().first()?.0.place.object()).iter().find(|fact| fact.shape == *shape).map(|fact| fact.bound)
    }

    /// It may be left out, which is always sound.
    pub fn add(&mut self, fact: Fact) {
        if self.wants(&fact) {
            self.put(Arc::new(fact));
        }
    }

    fn wants(&self, fact: &Fact) -> bool {
        (2..=MOST_TERMS).contains(&fact.shape.terms().len())
            && fact.bound.is_finite()
            && match self.stated(&fact.shape) {
                Some(bound) => fact.bound < bound,
                None => keys_of(&fact.shape).all(|key| self.under(key).len() < MOST_FACTS),
            }
    }

    /// The variable has one of the form's values.
    pub fn equate(&mut self, variable: Variable, form: &Form) {
        if let Some(difference) = form.minus(&variable.into()) {
            self.add(Fact::at_most_zero(difference.negated()));
            self.add(Fact::at_most_zero(difference));
        }
    }

    /// The two are equal. No search would find an ellipse by way of that equation.
    pub fn copy_ellipses(&mut self, from: Variable, to: Variable) {
        let ellipses = self.about(from).filter(|fact| matches!(fact.shape, Shape::Ellipse(_)));
        let copies: Vec<Fact> =
            ellipses.filter_map(|fact| fact.renamed(|own| if own == from { to } else { own })).collect();
        self.extend(copies);
    }

    /// In the place of any fact of its shape.
    fn put(&mut self, fact: Shared) {
        for key in keys_of(&fact.shape) {
            let Some(facts) = self.0.get_mut(key).map(Arc::make_mut) else {
                self.0.insert(key, Arc::new(vec![fact.clone()]));
                continue;
            };
            match facts.iter_mut().find(|known| known.shape == fact.shape) {
                Some(known) => *known = fact.clone(),
                None => facts.push(fact.clone()),
            }
        }
    }

    fn remove_under(&mut self, key: u64, is_removed: impl Fn(&Shared) -> bool) {
        let Some(facts) = self.0.get_mut(key).map(Arc::make_mut) else { return };
        facts.retain(|fact| !is_removed(fact));
        if facts.is_empty() {
            self.0.remove(key);
        }
    }

    fn remove(&mut self, shape: &Shape) {
        keys_of(shape).for_each(|key| self.remove_under(key, |known| known.shape == *shape));
    }

    /// Removes and yields some of the facts on an object.
    pub fn take(&mut self, object: Option<ObjectId>, is_taken: impl Fn(&Fact) -> bool) -> Vec<Shared> {
        let taken: Vec<Shared> = self.on(object).iter().filter(|fact| is_taken(fact)).cloned().collect();
        let mut keys: SmallVec<[u64; 8]> = taken.iter().flat_map(|fact| keys_of(&fact.shape)).collect();
        keys.sort_unstable();
        keys.dedup();
        for key in keys {
            self.remove_under(key, |known| taken.iter().any(|fact| Arc::ptr_eq(fact, known)));
        }
        taken
    }

    pub fn forget(&mut self, object: Option<ObjectId>) {
        self.take(object, |_| true);
    }

    /// Renames all variables of the facts on an object at once.
    pub fn rename(&mut self, object: Option<ObjectId>, rename: impl Fn(Variable) -> Variable) {
        let is_affected = |fact: &Fact| fact.shape.variables().any(|variable| rename(variable) != variable);
        let affected = self.take(object, is_affected);
        affected.iter().filter_map(|fact| fact.renamed(&rename)).for_each(|fact| self.add(fact));
    }

    /// Replaces the facts on the objects by those of `other`.
    pub fn take_over(&mut self, other: &Self, objects: impl Iterator<Item = Option<ObjectId>>) {
        if self.0.same(&other.0) {
            return;
        }
        let differing: Vec<_> = objects.filter(|object| !are_same(self.on(*object), other.on(*object))).collect();
        differing.iter().for_each(|object| self.forget(*object));
        self.extend(differing.iter().flat_map(|object| other.on(*object)).cloned());
    }

    /// Whether it states all that `other` states of the object.
    pub fn states_all(&self, other: &Self, object: Option<ObjectId>) -> bool {
        let is_stated = |fact: &Shared| self.stated(&fact.shape).is_some_and(|bound| bound <= fact.bound);
        are_same(self.on(object), other.on(object)) || other.on(object).iter().all(is_stated)
    }
}

impl fmt::Display for Constraints {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        for (key, facts) in self.0.iter() {
            for fact in facts.iter().filter(|fact| keys_of(&fact.shape).next() == Some(key)) {
                write!(out, "\n  {}", if let Shape::Sum(_) = fact.shape { "sum" } else { "ellipse" })?;
                fact.shape
                    .terms()
                    .iter()
                    .try_for_each(|(variable, factor)| write!(out, " {factor:+} {:?}", variable.place))?;
                write!(out, " <= {}", fact.bound)?;
            }
        }
        Ok(())
    }
}

impl Extend<Fact> for Constraints {
    fn extend<I: IntoIterator<Item = Fact>>(&mut self, facts: I) {
        facts.into_iter().for_each(|fact| self.add(fact));
    }
}

impl Extend<Shared> for Constraints {
    fn extend<I: IntoIterator<Item = Shared>>(&mut self, facts: I) {
        for fact in facts {
            if self.wants(&fact) {
                self.put(fact);
            }
        }
    }
}
