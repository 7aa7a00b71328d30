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

/// What the other domains know of single variables.
pub trait Ranges {
    fn range(&self, variable: Variable) -> Range;
}

/// Lists are copied whenever one of their facts changes.
pub type Shared = Arc<Fact>;

type List = Arc<Vec<Shared>>;

#[derive(Clone, Debug, Default)]
pub struct Constraints {
    /// The facts with a value of the innermost call. They change at each edge, and so are kept out of the map.
    local: Option<List>,
    /// Each of the others, under every object that it speaks of.
    by_object: Map<List>,
}

fn is_local(shape: &Shape) -> bool {
    shape.variables().any(|variable| variable.place.object().is_none())
}

/// The lists that a fact is in. `None` stands for the local one.
fn homes_of(shape: &Shape) -> SmallVec<[Option<ObjectId>; MOST_TERMS]> {
    let mut homes = SmallVec::new();
    for object in shape.variables().map(|variable| variable.place.object()) {
        match object {
            None => return SmallVec::from_elem(None, 1),
            Some(_) if homes.contains(&object) => {}
            Some(_) => homes.push(object),
        }
    }
    homes
}

fn first_home(shape: &Shape) -> Option<ObjectId> {
    shape.variables().next().filter(|_| !is_local(shape))?.place.object()
}

fn is_same(own: &Shared, its: &Shared) -> bool {
    Arc::ptr_eq(own, its) || own.bound == its.bound && own.shape == its.shape
}

fn are_same(own: &[Shared], its: &[Shared]) -> bool {
    std::ptr::eq(own, its) || own.len() == its.len() && own.iter().zip(its).all(|(own, its)| is_same(own, its))
}

impl Constraints {
    pub fn is_empty(&self) -> bool {
        self.local.is_none() && self.by_object.is_empty()
    }

    fn list(&self, home: Option<ObjectId>) -> &[Shared] {
        home.map_or(self.local.as_ref(), |object| self.by_object.get(object.key())).map_or(&[], |facts| facts)
    }

    /// A superset of `on`.
    fn near(&self, object: Option<ObjectId>) -> impl Iterator<Item = &Shared> + Clone {
        self.list(None).iter().chain(object.map_or(&[][..], |_| self.list(object)))
    }

    /// With `None`, those on the values of the innermost call.
    pub fn on(&self, object: Option<ObjectId>) -> impl Iterator<Item = &Shared> {
        let speaks = move |fact: &&Shared| fact.shape.variables().any(|variable| variable.place.object() == object);
        self.list(None).iter().filter(speaks).chain(object.map_or(&[][..], |_| self.list(object)))
    }

    pub fn speaks_of(&self, object: Option<ObjectId>) -> bool {
        self.on(object).next().is_some()
    }

    pub fn about(&self, variable: Variable) -> impl Iterator<Item = &Fact> {
        self.near(variable.place.object())
            .map(Arc::as_ref)
            .filter(move |fact| fact.shape.coefficient(variable).is_some())
    }

    pub fn mentions(&self, variable: Variable) -> bool {
        self.about(variable).next().is_some()
    }

    /// Those of the facts on the values of the innermost call, in order.
    pub fn local_variables(&self) -> SmallVec<[Variable; 8]> {
        let mut variables: SmallVec<_> = self.list(None).iter().flat_map(|fact| fact.shape.variables()).collect();
        variables.sort_unstable();
        variables.dedup();
        variables
    }

    /// Each way in which facts read the place.
    pub fn readings(&self, place: Place) -> impl Iterator<Item = Reading> {
        let mut used = [false; Reading::ALL.len()];
        let variables = self.near(place.object()).flat_map(|fact| fact.shape.variables());
        variables
            .filter(|variable| variable.place == place)
            .for_each(|variable| used[variable.reading as usize] = true);
        Reading::ALL.into_iter().filter(move |reading| used[*reading as usize])
    }

    pub fn stated(&self, shape: &Shape) -> Option<f64> {
        self.list(first_home(shape)).iter().find(|fact| fact.shape == *shape).map(|fact| fact.bound)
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
                None => homes_of(&fact.shape).into_iter().all(|home| self.list(home).len() < MOST_FACTS),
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

    fn change(&mut self, home: Option<ObjectId>, change: impl FnOnce(&mut Vec<Shared>)) {
        let list = match home {
            None => self.local.get_or_insert_default(),
            Some(object) => {
                if self.by_object.get(object.key()).is_none() {
                    self.by_object.insert(object.key(), List::default());
                }
                let Some(list) = self.by_object.get_mut(object.key()) else { return };
                list
            }
        };
        change(Arc::make_mut(list));
        match (list.is_empty(), home) {
            (false, _) => {}
            (true, None) => self.local = None,
            (true, Some(object)) => drop(self.by_object.remove(object.key())),
        }
    }

    /// In the place of any fact of its shape.
    fn put(&mut self, fact: Shared) {
        for home in homes_of(&fact.shape) {
            self.change(home, |facts| match facts.iter_mut().find(|known| known.shape == fact.shape) {
                Some(known) => *known = fact.clone(),
                None => facts.push(fact.clone()),
            });
        }
    }

    fn remove(&mut self, shape: &Shape) {
        homes_of(shape)
            .into_iter()
            .for_each(|home| self.change(home, |facts| facts.retain(|known| known.shape != *shape)));
    }

    /// Removes and yields some of the facts on an object.
    pub fn take(&mut self, object: Option<ObjectId>, is_taken: impl Fn(&Fact) -> bool) -> Vec<Shared> {
        let taken: Vec<Shared> = self.on(object).filter(|fact| is_taken(fact)).cloned().collect();
        let mut homes: SmallVec<[_; 8]> = taken.iter().flat_map(|fact| homes_of(&fact.shape)).collect();
        homes.sort_unstable();
        homes.dedup();
        for home in homes {
            self.change(home, |facts| facts.retain(|known| !taken.iter().any(|fact| Arc::ptr_eq(fact, known))));
        }
        taken
    }

    pub fn forget(&mut self, object: Option<ObjectId>) {
        self.take(object, |_| true);
    }

    /// Renames the variables of all facts on the values of the innermost call at once.
    pub fn rename(&mut self, rename: impl Fn(Variable) -> Variable) {
        let is_affected = |fact: &Shared| fact.shape.variables().any(|variable| rename(variable) != variable);
        if !self.list(None).iter().any(is_affected) {
            return;
        }
        for mut fact in self.local.take().map(Arc::unwrap_or_clone).unwrap_or_default() {
            if is_affected(&fact) {
                let Some(renamed) = fact.renamed(&rename) else { continue };
                match Arc::get_mut(&mut fact) {
                    Some(own) => *own = renamed,
                    None => fact = Arc::new(renamed),
                }
            }
            self.extend([fact]);
        }
    }

    /// Replaces the facts on the objects, and on the values of the innermost call, by those of `other`.
    pub fn take_over(&mut self, other: &Self, objects: impl Iterator<Item = ObjectId>) {
        self.local = None;
        if !self.by_object.same(&other.by_object) {
            let differing: Vec<_> =
                objects.map(Some).filter(|home| !are_same(self.list(*home), other.list(*home))).collect();
            differing.iter().for_each(|home| self.forget(*home));
            self.extend(differing.iter().flat_map(|home| other.list(*home)).cloned());
        }
        self.local.clone_from(&other.local);
    }

    /// Whether it states all that `other` states of the object and other objects, or else of the innermost call.
    pub fn states_all(&self, other: &Self, object: Option<ObjectId>) -> bool {
        let is_stated = |fact: &Shared| self.stated(&fact.shape).is_some_and(|bound| bound <= fact.bound);
        let (own, its) = (self.list(object), other.list(object));
        are_same(own, its) || its.iter().all(is_stated)
    }
}

impl fmt::Display for Constraints {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let lists = self.by_object.iter().map(|(key, facts)| (Some(ObjectId::from_key(key)), &facts[..]));
        for (home, facts) in lists.chain([(None, self.list(None))]) {
            for fact in facts.iter().filter(|fact| first_home(&fact.shape) == home) {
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
