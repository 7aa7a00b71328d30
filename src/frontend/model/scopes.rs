//! The names that tables declare. A user's table may take one that is built in, since each version adds more of those.

use anyhow::Result;
use rustc_hash::FxHashMap;

use super::syntax::At;

pub struct Declared<'a, T> {
    /// Unique among all declarations in force.
    pub name: String,
    pub at: At<'a>,
    pub value: T,
}

pub struct Scopes<'a, T> {
    common: FxHashMap<&'a str, Declared<'a, T>>,
    /// Those that only users' tables see, in place of a built-in one.
    shadowing: FxHashMap<&'a str, Declared<'a, T>>,
}

impl<T> Default for Scopes<'_, T> {
    fn default() -> Self {
        Self { common: FxHashMap::default(), shadowing: FxHashMap::default() }
    }
}

impl<'a, T> Scopes<'a, T> {
    pub fn declare(&mut self, name: &'a str, at: At<'a>, value: T, overrides: bool) -> Result<()> {
        match self.get(name, at).map(|earlier| earlier.at) {
            None if overrides => return Err(at.error(format!("no earlier table declares `{name}`; remove `override`"))),
            Some(earlier) if !overrides && at.is_from_user && !earlier.is_from_user => {
                tracing::warn!(
                    "{at}: the built-in tables keep their own `{name}`; rename yours, or write `override` to replace theirs"
                );
                self.shadow(name, at, value);
            }
            Some(earlier) if !overrides => {
                return Err(at.error(format!(
                    "`{name}` is already declared at {earlier}; choose another name, or write `override` to replace it"
                )));
            }
            _ if self.shadows(name, at) => self.shadow(name, at, value),
            _ => drop(self.common.insert(name, Declared { name: name.into(), at, value })),
        }
        Ok(())
    }

    pub fn shadow(&mut self, name: &'a str, at: At<'a>, value: T) {
        self.shadowing.insert(name, Declared { name: format!("{name} of {}", at.table), at, value });
    }

    /// Whether a user's declaration stands for the name where it is used.
    pub fn shadows(&self, name: &str, used_at: At) -> bool {
        used_at.is_from_user && self.shadowing.contains_key(name)
    }

    pub fn get(&self, name: &str, used_at: At) -> Option<&Declared<'a, T>> {
        if self.shadows(name, used_at) { &self.shadowing } else { &self.common }.get(name)
    }

    /// Those that all tables see.
    pub fn common(&self) -> &FxHashMap<&'a str, Declared<'a, T>> {
        &self.common
    }
}
