//! The functions that something outside the program may call, as far as its attributes, sections and assembly tell.

use rustc_hash::FxHashSet;

use super::assembly::Listing;
use super::memory::lists_constructors;
use super::symbols::{Code, Symbols};
use super::tables::Table;
use crate::ir::{FunctionId, Need, Processor, Program, Sign, SiteId, SiteKind};

/// The variables in sections of the program's own that hold functions, each with its section.
pub fn records<'a>(program: &Program, symbols: &'a Symbols, tables: &[Table]) -> Vec<(SiteId, &'a str)> {
    let placed = symbols.attributes.iter().map(|(site, attributes)| (*site, attributes.section.as_str()));
    let is_record = |(site, section): &(SiteId, &str)| {
        !section.is_empty()
            && !lists_constructors(section)
            && tables.iter().all(|table| table.site != Some(*site))
            && !program.functions_in(*site).is_empty()
    };
    placed.filter(is_record).collect()
}

/// Code that names a variable has put it in a section for the sake of its place in memory, and no kernel looks for it.
pub fn in_records(program: &Program, symbols: &Symbols, records: &[(SiteId, &str)]) -> Vec<Sign> {
    let users = program.functions.values().map(|function| function.site).filter(|_| !records.is_empty());
    let named: FxHashSet<SiteId> = users.flat_map(|site| program.references(site)).collect();
    let mut signs = Vec::new();
    for (site, section) in records {
        if named.contains(site) && !symbols.attributes(*site).is_some_and(|attributes| attributes.is_retained) {
            continue;
        }
        let reason = format!("`{}` holds its address, in the section `{section}`", program.sites[*site].name);
        let is_vectors = section.to_lowercase().contains("vec");
        signs.extend(program.functions_in(*site).into_iter().map(|function| {
            let need = if is_vectors || program.is_endless(function) { Need::OtherThread } else { Need::Reached };
            Sign { function, need, reason: reason.clone() }
        }));
    }
    signs
}

pub fn by_attribute(program: &Program, symbols: &Symbols) -> Vec<Sign> {
    let mut signs = Vec::new();
    for (site, attributes) in &symbols.attributes {
        let SiteKind::Function(function) = program.sites[*site].kind else { continue };
        if attributes.interrupt.is_some() {
            signs.push(Sign {
                function,
                need: Need::OtherThread,
                reason: "it is declared as an interrupt handler".into(),
            });
        }
        let words = &attributes.assembly_words;
        let sets_vector = |pair: &[String]| pair[0].starts_with("csrw") && pair[1].ends_with("tvec");
        if program.target.processor == Some(Processor::RiscV) && words.windows(2).any(sets_vector) {
            let calls = program.functions.keys().flat_map(|id| program.calls(id));
            let calls = calls.filter(|call| program.callee_of(call) == Some(function));
            let given = calls.flat_map(|call| &call.arguments).filter_map(|one| program.function_at(one.value));
            let named = words.iter().filter_map(|word| symbols.exported.get(word).copied());
            let named = named.chain(given).chain(assembly_operands(program, symbols, function));
            let reason = format!("`{}` may make it the trap vector", program.functions[function].name);
            signs.extend(named.map(|function| Sign { function, need: Need::OtherThread, reason: reason.clone() }));
        }
    }
    signs
}

/// The functions that are operands of the function's inline assembly.
fn assembly_operands(program: &Program, symbols: &Symbols, function: FunctionId) -> Vec<FunctionId> {
    let names = symbols.attributes(program.functions[function].site).map(|one| &one.assembly_operands);
    let is_named = |id: &FunctionId| names.is_some_and(|names| names.contains(&program.functions[*id].name));
    program.functions.keys().filter(is_named).collect()
}

pub fn in_assembly(program: &Program, symbols: &Symbols, tables: &[Table]) -> Vec<Sign> {
    let mut signs = Vec::new();
    let mut add = |names: Vec<&str>, need, reason: String| {
        let functions = names.into_iter().filter_map(|name| symbols.exported.get(name));
        signs.extend(functions.map(|function| Sign { function: *function, need, reason: reason.clone() }));
    };
    let names_in = |listing, label: &str| symbols.routine(listing, label, &|_| false).unwrap_or_default().names;
    for (_, code) in tables.iter().flat_map(|table| &table.slots) {
        if let Code::Assembly(listing, label) = code {
            add(names_in(*listing, label), Need::OtherThread, format!("the handler `{label}` calls it from assembly"));
        }
    }
    let mentioned = symbols.assembly.iter().flat_map(Listing::mentions);
    let used: FxHashSet<&str> = mentioned.chain(program.functions.values().map(|one| one.name.as_str())).collect();
    for listing in &symbols.assembly {
        // Without a vector table, any routine may be one that the processor jumps to.
        let names = if tables.is_empty() && program.roots.is_bare_metal {
            listing.imports().collect()
        } else {
            let data = listing.words().into_iter().flat_map(|run| run.symbols).map(|(_, name)| name);
            let data: Vec<&str> = data.collect();
            let labels = listing.exported().filter(|label| used.contains(label)).chain(data.iter().copied());
            let labels = labels.filter(|label| !(listing.gives_way(label) && symbols.exported.contains_key(*label)));
            let in_code: Vec<&str> = labels.flat_map(|label| names_in(listing, label)).collect();
            in_code.into_iter().chain(data.into_iter().filter(|name| listing.gives_way(name))).collect()
        };
        add(names, Need::Reached, format!("`{}` refers to it", listing.path.display()));
    }
    signs
}
