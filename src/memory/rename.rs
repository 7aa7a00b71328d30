//! Objects that changed their name, and how pointers follow them.

use super::Contents;
use crate::domain::{ObjectId, Value};

/// What becomes of a pointer to `from`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Rename {
    pub from: ObjectId,
    /// The objects that it may point to afterwards; `from` itself, on paths that kept the name.
    pub to: Vec<ObjectId>,
    pub may_dangle: bool,
}

impl Rename {
    /// The object keeps its name, but a pointer from before may mean a life of it that is over.
    pub fn stale(object: ObjectId) -> Self {
        Self { from: object, to: vec![object], may_dangle: true }
    }

    pub fn apply(&self, value: &Value) -> Value {
        Renames(vec![self.clone()]).apply(value)
    }

    pub fn affects(&self, contents: &Contents) -> bool {
        let mut found = false;
        contents.for_each_value(|value| found |= value.targets.get(self.from).is_some());
        found
    }
}

/// Renames that take effect at the same time, sorted by `from`.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Renames(Vec<Rename>);

impl Renames {
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    fn get(&self, object: ObjectId) -> Option<&Rename> {
        self.0.binary_search_by_key(&object, |rename| rename.from).ok().map(|index| &self.0[index])
    }

    fn or_identity(&self, object: ObjectId) -> Rename {
        self.get(object).cloned().unwrap_or(Rename { from: object, to: vec![object], may_dangle: false })
    }

    pub fn retain(&mut self, keep: impl Fn(ObjectId) -> bool) {
        self.0.retain(|rename| keep(rename.from));
    }

    pub fn mentions(&self, object: ObjectId) -> bool {
        self.get(object).is_some()
    }

    pub fn names_of(&self, object: ObjectId) -> Vec<ObjectId> {
        self.or_identity(object).to
    }

    pub fn affects(&self, value: &Value) -> bool {
        value.targets.objects().any(|object| self.get(object).is_some())
    }

    pub fn apply(&self, value: &Value) -> Value {
        let mut renamed = value.clone();
        if self.affects(value) {
            renamed.targets = value.targets.filtered(|object| self.get(object).is_none());
            for (object, offsets) in value.targets.all() {
                let Some(rename) = self.get(*object) else { continue };
                renamed.dangling |= rename.may_dangle && !offsets.is_empty();
                for new in &rename.to {
                    renamed.targets = renamed.targets.join(&value.targets.renamed(*object, *new));
                }
            }
        }
        renamed
    }

    fn combine(&self, other: &Self, each: impl Fn(ObjectId) -> Vec<Rename>) -> Self {
        let mut objects: Vec<ObjectId> = self.0.iter().chain(&other.0).map(|rename| rename.from).collect();
        objects.sort_unstable();
        objects.dedup();
        let union = |from| {
            let parts = each(from);
            let mut to: Vec<ObjectId> = parts.iter().flat_map(|part| part.to.iter().copied()).collect();
            to.sort_unstable();
            to.dedup();
            Rename { from, to, may_dangle: parts.iter().any(|part| part.may_dangle) }
        };
        Self(objects.into_iter().map(union).collect())
    }

    /// These renames, and then the later ones.
    pub fn then(&self, later: &Self) -> Self {
        if self.is_empty() || later.is_empty() {
            return if self.is_empty() { later } else { self }.clone();
        }
        self.combine(later, |object| {
            let first = self.or_identity(object);
            let mut parts: Vec<Rename> = first.to.iter().map(|middle| later.or_identity(*middle)).collect();
            parts.push(Rename { to: Vec::new(), ..first });
            parts
        })
    }

    pub fn join(&self, other: &Self) -> Self {
        if self == other {
            return self.clone();
        }
        self.combine(other, |object| vec![self.or_identity(object), other.or_identity(object)])
    }

    pub fn leq(&self, other: &Self) -> bool {
        other.join(self) == *other
    }
}

impl From<Rename> for Renames {
    fn from(rename: Rename) -> Self {
        Self(vec![rename])
    }
}
