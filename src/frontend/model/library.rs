//! The declarations of all loaded tables, by name.

use anyhow::Result;
use rustc_hash::FxHashMap;

use super::built_in::is_built_in;
use super::scopes::Scopes;
use super::syntax::{At, Block, Declaration, DeclarationKind, Entry, Hook, Item, Pattern};

#[derive(Default)]
pub struct Library<'a> {
    functions: FxHashMap<&'a str, Model<'a>>,
    families: Vec<(Pattern<'a>, Model<'a>)>,
    arounds: Vec<(Pattern<'a>, [&'a Block<'a>; 2])>,
    pub startup: Vec<&'a Block<'a>>,
    pub thread_end: Vec<&'a Block<'a>>,
    pub hooks: Vec<(&'a Hook<'a>, &'a Entry<'a>)>,
    pub items: Scopes<'a, &'a Item<'a>>,
    pub structs: Scopes<'a, &'a [&'a str]>,
}

#[derive(Clone, Copy)]
pub struct Model<'a> {
    pub at: At<'a>,
    pub entry: &'a Entry<'a>,
    /// It holds even where the program defines the function.
    pub overrides: bool,
    /// 0 for the tables that are always loaded, and one more for each `--model`.
    pub layer: usize,
}

impl<'a> Library<'a> {
    /// Layers come in rising order. An entry replaces one of a lower layer.
    pub fn add(&mut self, declaration: &'a Declaration<'a>, layer: usize) -> Result<()> {
        let &Declaration { at, overrides, ref kind } = declaration;
        match kind {
            DeclarationKind::Entry(entry) => return self.add_model(Model { at, entry, overrides, layer }),
            DeclarationKind::Around { .. }
            | DeclarationKind::Startup(_)
            | DeclarationKind::ThreadEnd(_)
            | DeclarationKind::Hook(..)
                if overrides =>
            {
                return Err(at.error("this has no name to override; remove `override`"));
            }
            DeclarationKind::Around { pattern, before, after } => self.arounds.push((*pattern, [before, after])),
            DeclarationKind::Startup(block) => self.startup.push(block),
            DeclarationKind::Hook(hook, entry) => self.hooks.push((hook, entry)),
            DeclarationKind::ThreadEnd(block) => self.thread_end.push(block),
            DeclarationKind::Named(name, item @ Item::Helper { .. })
                if is_built_in(name) && !self.items.shadows(name, at) =>
            {
                if overrides || !at.is_from_user {
                    return Err(at.error(format!("`{name}` is built in; give the helper another name")));
                }
                tracing::warn!("{at}: `{name}` is built in, and only your tables call your helper in its place");
                self.items.shadow(name, at, item);
            }
            DeclarationKind::Struct(name, members) if members.is_empty() => {
                return Err(at.error(format!("name the members by which `{name}` can be told from other structures")));
            }
            DeclarationKind::Named(name, item) => {
                // The program has only one variable of that name.
                let is_external = |item: &Item| matches!(item, Item::Storage(storage) if storage.external);
                let earlier = self.items.get(name, at).filter(|earlier| at.is_from_user && !earlier.at.is_from_user);
                let is_same = is_external(item) && earlier.is_some_and(|earlier| is_external(earlier.value));
                self.items.declare(name, at, item, overrides || is_same)?;
            }
            DeclarationKind::Struct(name, members) => self.structs.declare(name, at, members, overrides)?,
        }
        Ok(())
    }

    fn add_model(&mut self, model: Model<'a>) -> Result<()> {
        for &pattern in &model.entry.patterns {
            let earlier = if pattern.is_prefix {
                let earlier = self.families.iter().rfind(|(other, _)| *other == pattern).map(|&(_, model)| model);
                self.families.push((pattern, model));
                earlier
            } else {
                self.functions.insert(pattern.text, model)
            };
            if let Some(earlier) = earlier.filter(|earlier| earlier.layer == model.layer) {
                let message = format!("`{}` already has an entry at {}; remove one of them", pattern.text, earlier.at);
                return Err(model.at.error(message));
            }
        }
        Ok(())
    }

    /// The entry of the highest layer, and there the one that spells out most of the name.
    pub fn model(&self, function: &str) -> Option<Model<'a>> {
        let families = self.families.iter().filter(|(pattern, _)| pattern.matches(function));
        let exact = self.functions.get(function).map(|&model| (usize::MAX, model));
        let candidates = families.map(|&(pattern, model)| (pattern.text.len(), model)).chain(exact);
        candidates.max_by_key(|&(length, model)| (model.layer, length)).map(|(_, model)| model)
    }

    /// The last that matches.
    pub fn around(&self, function: &str) -> Option<[&'a Block<'a>; 2]> {
        self.arounds.iter().rfind(|(pattern, _)| pattern.matches(function)).map(|&(_, blocks)| blocks)
    }
}
