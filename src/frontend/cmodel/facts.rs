//! What a program's declarations and debug information tell of the names that a model mentions.
//!
//! The answers are macros, which the queries of `threadproof_model.h` look up.

use std::collections::BTreeMap;

use anyhow::Result;
use rayon::prelude::*;
use rustc_hash::FxHashSet;

use super::Needs;
use super::bind::called_type;
use super::directives::{subjects, words};
use super::symbols::exported;
use crate::frontend::link::Unit;
use crate::frontend::llvm::{self, Node};
use crate::frontend::reader::Reader;

const POINTER_TAG: u16 = 0x0f;

struct Facts<'a> {
    mentioned: &'a FxHashSet<&'a [u8]>,
    /// `None` where the program's files disagree.
    values: BTreeMap<String, Option<i128>>,
}

pub fn header(units: &[Unit], needs: &Needs, model: &str) -> Result<String> {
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
    for function in subjects(model, &["tp_calls"]).filter(|function| needs.user_of(function).is_some()) {
        facts.add("CALLS", &[function.as_bytes()], 1);
    }
    let defined: FxHashSet<&str> = units.iter().flat_map(exported).map(|symbol| &*symbol.name).collect();
    for symbol in subjects(model, &["tp_defines"]).filter(|symbol| defined.contains(symbol)) {
        facts.add("DEFINES", &[symbol.as_bytes()], 1);
    }
    for function in subjects(model, &["tp_parameter_count", "tp_parameter_size"]).collect::<FxHashSet<_>>() {
        facts.describe_parameters(function, needs)?;
    }
    for (name, value) in &needs.macros.values {
        facts.add("HAS_MACRO", &[name.as_bytes()], 1);
        value.iter().for_each(|value| facts.add("MACRO", &[name.as_bytes()], *value));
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

    fn describe_parameters(&mut self, function: &str, needs: &Needs) -> Result<()> {
        let (reader, Some((name, unit))) = (Reader::new(), needs.user_of(function)) else { return Ok(()) };
        let module = unit.parse(&reader)?;
        let Some(ty) = module.get_function(name).map(called_type) else { return Ok(()) };
        self.add("PARAMETERS", &[function.as_bytes()], ty.count_param_types().into());
        for (index, parameter) in ty.get_param_types().into_iter().enumerate().filter(|(_, ty)| ty.is_int_type()) {
            let bytes = parameter.into_int_type().get_bit_width().div_ceil(8);
            self.add("PARAMETER", &[function.as_bytes(), index.to_string().as_bytes()], bytes.into());
        }
        Ok(())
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
