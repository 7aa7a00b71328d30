//! Finds the vector tables of a Cortex-M, in C and in assembly.

use super::assembly::{Listing, Words};
use super::cmsis::FIRST_INTERRUPT;
use super::symbols::{Code, Symbols};
use crate::ir::{Constant, ConstantId, Definition, FunctionId, Program, SiteId, SiteKind};

/// The architecture allows no more.
const MOST_SLOTS: u64 = 512;
const RESET_SLOT: u64 = 1;
/// Names under which a C library starts, and then calls `main`.
pub const LIBRARY_ENTRIES: [&str; 6] =
    ["_start", "__main", "__iar_program_start", "__cmain", "_mainCRTStartup", "_c_int00"];

pub struct Table<'a> {
    /// `None` for one in assembly.
    pub site: Option<SiteId>,
    pub reset: Code<'a>,
    /// From slot 2 up.
    pub slots: Vec<(u16, Code<'a>)>,
    /// The slots of peripherals may lie elsewhere.
    pub is_partial: bool,
}

/// Whether this is what a vector table, or its section, is usually called.
pub fn suggests_vectors(name: &str) -> bool {
    let name = name.to_lowercase();
    ["vect", "intvec", "isr", "reset"].iter().any(|part| name.contains(part))
}

pub fn find<'a>(program: &Program, symbols: &'a Symbols) -> Vec<Table<'a>> {
    let in_c =
        symbols.attributes.iter().filter_map(|(site, attributes)| in_c(program, symbols, *site, &attributes.section));
    let runs = symbols.assembly.iter().flat_map(|listing| listing.words().into_iter().map(move |run| (listing, run)));
    in_c.chain(runs.filter_map(|(listing, run)| in_assembly(program, symbols, listing, &run))).collect()
}

/// `words` are the functions, each with its index.
fn table<'a>(program: &Program, section: &str, mut words: Vec<(u64, &str, Code<'a>)>) -> Option<Table<'a>> {
    let entry = &program.functions[program.entry].name;
    let is_reset = |(_, name, code): &(u64, &str, Code)| {
        name.to_lowercase().contains("reset")
            || name == entry
            || LIBRARY_ENTRIES.contains(name)
            || matches!(code, Code::C(function) if program.may_call(*function, program.entry, None))
    };
    let is_code = |code: &Code| !matches!(code, Code::Missing(_) | Code::Declared(_));
    let has_stack = !words.first().is_some_and(|(index, _, code)| *index == 0 && is_code(code));
    let second = words.iter().position(|(index, ..)| *index == RESET_SLOT);
    let is_named = suggests_vectors(section);
    let (reset, shift) = match second {
        Some(second) if is_reset(&words[second]) && (has_stack || is_named) => (second, 0),
        // The linker script then supplies the stack pointer.
        _ if is_named && words.first().is_some_and(|first| first.0 == 0 && is_reset(first)) => (0, 1),
        Some(second) if is_named && words[0].0 == 0 && has_stack => (second, 0),
        _ => return None,
    };
    let slots = words.split_off(reset + 1).into_iter().filter(|(index, ..)| *index < MOST_SLOTS);
    let slots: Vec<_> = slots.map(|(index, _, code)| ((index + shift) as u16, code)).collect();
    let is_partial = slots.iter().all(|(slot, _)| *slot < FIRST_INTERRUPT);
    Some(Table { site: None, reset: words.pop()?.2, slots, is_partial })
}

fn in_assembly<'a>(
    program: &Program,
    symbols: &'a Symbols,
    listing: &'a Listing,
    run: &Words<'a>,
) -> Option<Table<'a>> {
    let resolve = |(index, name): &(u64, &'a str)| match symbols.resolve(name, Some(listing)) {
        // Keil's files reserve the stack themselves, under a label like any other.
        Code::Assembly(..) if *index == 0 && !name.to_lowercase().contains("reset") => (0, *name, Code::Missing(name)),
        code => (*index, *name, code),
    };
    // A pool of literals may also have `main` as its second word.
    let is_long = run.symbols.last().is_some_and(|(index, _)| *index >= u64::from(FIRST_INTERRUPT) - 1);
    let is_plausible = is_long || suggests_vectors(run.section) && !run.section.starts_with(".text.Reset");
    let table = table(program, run.section, run.symbols.iter().filter(|_| is_plausible).map(resolve).collect())?;
    Some(Table { is_partial: table.is_partial || run.is_cut_short, ..table })
}

fn in_c<'a>(program: &Program, symbols: &'a Symbols, site: SiteId, section: &str) -> Option<Table<'a>> {
    let SiteKind::Global(global) = &program.sites[site].kind else { return None };
    let mut members = Vec::new();
    flatten(program, global.initializer?, 0, &mut members);
    let word = |(offset, constant): &(u64, &Constant)| match constant {
        Constant::Address { site, .. } => match program.sites[*site].kind {
            SiteKind::Function(function) => {
                Some((offset / 4, program.functions[function].name.as_str(), code_of(program, symbols, function)))
            }
            _ => (*offset == 0).then_some((0, "", Code::Missing(""))),
        },
        _ => (*offset == 0).then_some((0, "", Code::Missing(""))),
    };
    let table = table(program, section, members.iter().filter_map(word).collect())?;
    // A driver's table of operations may have a `reset` too, but is referred to, or is shorter, or has parameters.
    let takes_nothing =
        |code: &Code| !matches!(code, Code::C(id) if !program.functions[*id].signature.parameters.is_empty());
    let starts = matches!(table.reset, Code::C(reset) if program.may_call(reset, program.entry, None));
    let is_long = program.sites[site].bytes >= Some(4 * u64::from(FIRST_INTERRUPT));
    let has_shape = members.first()?.0 == 0
        && table.slots.iter().all(|(_, code)| takes_nothing(code))
        && (starts || is_long && suggests_vectors(&program.sites[site].name));
    (has_shape || suggests_vectors(section)).then_some(Table { site: Some(site), ..table })
}

/// Assembly may define what C only declares.
fn code_of<'a>(program: &Program, symbols: &'a Symbols, function: FunctionId) -> Code<'a> {
    let name = &program.functions[function].name;
    let mut exported = symbols.assembly.iter().flat_map(Listing::exported);
    match program.functions[function].definition {
        Definition::Unknown => {
            exported.find(|own| own == name).map_or(Code::Declared(function), |own| symbols.resolve(own, None))
        }
        _ => Code::C(function),
    }
}

fn flatten<'a>(program: &'a Program, constant: ConstantId, offset: u64, leaves: &mut Vec<(u64, &'a Constant)>) {
    match &program.constants[constant] {
        Constant::Aggregate { members, .. } => {
            members.iter().for_each(|(inner, member)| flatten(program, *member, offset + inner, leaves))
        }
        leaf => leaves.push((offset, leaf)),
    }
}
