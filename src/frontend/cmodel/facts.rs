//! What a program's declarations and debug information tell of the names that a model mentions.
//!
//! The answers are macros, which the queries of `threadproof_model.h` look up.

use std::collections::BTreeMap;

use anyhow::Result;
use rayon::prelude::*;
use rustc_hash::FxHashSet;

use super::Missing;
use crate::frontend::link::Unit;
use crate::frontend::llvm::{self, Node};
use crate::frontend::reader::Reader;

const POINTER_TAG: u16 = 0x0f;

struct Facts<'a> {
    mentioned: &'a FxHashSet<&'a [u8]>,
    /// `None` where the program's files disagree.
    values: BTreeMap<String, Option<i128>>,
}

fn words(text: &str) -> impl Iterator<Item = &str> {
    text.split(|c: char| !c.is_ascii_alphanumeric() && c != '_').filter(|word| !word.is_empty())
}

pub fn header(units: &[Unit], missing: &Missing, model: &str) -> Result<String> {
    let mentioned = words(model).map(str::as_bytes).collect();
    let no_facts = || Facts { mentioned: &mentioned, values: BTreeMap::new() };
    let facts_of = |unit: &Unit| {
        let (reader, mut facts) = (Reader::new(), no_facts());
        llvm::debug_types(&unit.parse(&reader)?).into_iter().for_each(|ty| facts.describe(ty));
        anyhow::Ok(facts)
    };
    let mut facts = units.par_iter().map(facts_of).try_reduce(no_facts, |mut facts, others| {
        others.values.into_iter().for_each(|(name, value)| facts.merge(name, value));
        Ok(facts)
    })?;
    for (_, function) in words(model).zip(words(model).skip(1)).filter(|(query, _)| *query == "tp_calls") {
        if missing.contains_key(function) {
            facts.add("CALLS", &[function.as_bytes()], 1);
        }
    }
    let define = |(name, value): (&String, &Option<i128>)| Some(format!("#define {name} ~, {}\n", (*value)?));
    Ok(facts.values.iter().filter_map(define).collect())
}

impl Facts<'_> {
    fn add(&mut self, kind: &str, names: &[&[u8]], value: i128) {
        if names.iter().all(|name| self.mentioned.contains(name)) {
            self.merge(format!("TP_{kind}_{}", String::from_utf8_lossy(&names.join(&b"__"[..]))), Some(value));
        }
    }

    fn merge(&mut self, name: String, value: Option<i128>) {
        let known = self.values.entry(name).or_insert(value);
        *known = known.filter(|known| Some(*known) == value);
    }

    fn describe(&mut self, named: Node) {
        let Some(ty) = named.underlying().filter(|ty| ty.type_bits() > 0) else { return };
        let name = named.type_name();
        let enumerators: Vec<_> = ty.enumerators(|name| self.mentioned.contains(name)).collect();
        // An enumeration whose typedef no variable uses is known only by its other enumerators.
        for kin in enumerators.iter().map(|(kin, _)| *kin).chain([name]) {
            enumerators.iter().for_each(|(enumerator, value)| self.add("VALUE", &[kin, enumerator], *value));
        }
        if !self.mentioned.contains(name) {
            return;
        }
        self.add("SIZE", &[name], (ty.type_bits() / 8).into());
        self.add("POINTER", &[name], (ty.tag() == POINTER_TAG).into());
        for member in ty.members().filter(|member| (member.member_bit_offset() | member.type_bits()) % 8 == 0) {
            let names = [name, member.type_name()];
            let is_pointer = member.base_type().and_then(Node::underlying).is_some_and(|ty| ty.tag() == POINTER_TAG);
            self.add("OFFSET", &names, (member.member_bit_offset() / 8).into());
            self.add("SIZE", &names, (member.type_bits() / 8).into());
            self.add("POINTER", &names, is_pointer.into());
        }
    }
}
