//! Memory that the linker script lays out: its symbols, and the sections that nothing clears.

use rustc_hash::{FxHashMap, FxHashSet};

use super::symbols::Symbols;
use crate::frontend::text::listed;
use crate::ir::{
    BinaryOp, Body, Constant, FunctionId, Global, Op, Operand, Predicate, Program, Region, Site, SiteId, SiteKind,
    Type, ValueId, name_words,
};

/// Parts of the names of sections that keep their contents over a reset.
const UNCLEARED: [&str; 12] = [
    "noinit",
    "uninit",
    "noclear",
    "nozero",
    "noload",
    "backup",
    "bkp",
    "retain",
    "retention",
    "persist",
    "preserve",
    "nvram",
];
/// Parts of the names of the sections, and of their bounds, that list constructors and destructors.
const CONSTRUCTOR_LISTS: [&str; 6] = ["init_array", "fini_array", "ctors", "dtors", "ctor_list", "dtor_list"];
/// Models in C mark their variables with sections that no linker sees.
const MODEL_SECTIONS: &str = "__TP,";
/// The first or last word of a linker symbol.
const BOUNDS: [&str; 20] = [
    "start", "end", "begin", "stop", "top", "bottom", "limit", "base", "size", "load", "loadaddr", "lma", "vma",
    "etext", "sdata", "edata", "sidata", "sbss", "ebss", "estack",
];

pub fn lists_constructors(name: &str) -> bool {
    let name = name.to_lowercase();
    CONSTRUCTOR_LISTS.iter().any(|part| name.contains(part) && !name.contains("ectors"))
}

/// Gives any value to the variables that start-up code leaves as they are.
pub fn forget_uncleared(program: &mut Program, symbols: &Symbols) {
    let mut trusted = Vec::new();
    let is_placed = |section: &str| !section.is_empty() && !section.starts_with(MODEL_SECTIONS);
    for (site, attributes) in symbols.attributes.iter().filter(|(_, attributes)| is_placed(&attributes.section)) {
        let Site { kind: SiteKind::Global(global @ Global { constant: false, .. }), bytes: Some(bytes), .. } =
            &mut program.sites[*site]
        else {
            continue;
        };
        let section = attributes.section.to_lowercase().replace(['_', '-'], "");
        if UNCLEARED.iter().any(|part| section.contains(part)) {
            global.initializer = Some(program.constants.push(Constant::Any(Type::Bytes(*bytes))));
        } else if program.roots.is_bare_metal && program.functions_in(*site).is_empty() {
            trusted.push(&attributes.section);
        }
    }
    trusted.sort_unstable();
    trusted.dedup();
    if !trusted.is_empty() {
        let sections = listed(trusted);
        program.hidden_checks.push(format!("start-up code gives their initial values to the variables in {sections}"));
    }
}

/// `placed` are the functions whose addresses the program puts in sections of its own.
pub fn find_regions(program: &mut Program, placed: Vec<FunctionId>) {
    let mut uses = Uses::default();
    if program.sites.keys().any(|site| is_undefined(program, site)) {
        program.functions.keys().filter_map(|id| program.body(id)).for_each(|body| uses.add(program, body));
    }
    let is_symbol = |site: &SiteId| {
        let Site { name, bytes, .. } = &program.sites[*site];
        let words = name_words(name);
        let is_bound = |word: Option<&String>| word.is_some_and(|word| BOUNDS.contains(&word.as_str()));
        let is_reserved = name.starts_with('_') || name.contains("$$");
        let names_bound = is_bound(words.first()) || is_bound(words.last());
        uses.bounds.contains(site)
            || match uses.accessed.get(site) {
                None => (is_reserved || names_bound) && bytes.is_none_or(|bytes| bytes <= 8),
                Some(is_volatile) => is_reserved && names_bound && bytes.is_none() && !is_volatile,
            }
    };
    let symbols = program.sites.keys().filter(|site| is_undefined(program, *site)).filter(is_symbol);
    // The analysis runs the constructors by itself, so a loop over their list must not call the other functions.
    let (lists, others): (Vec<_>, _) = symbols.partition(|site| lists_constructors(&program.sites[*site].name));
    for (symbols, functions) in [(lists, Vec::new()), (others, placed)] {
        if !symbols.is_empty() {
            let (name, kind) = ("the linker's memory".into(), SiteKind::Opaque);
            let site =
                program.sites.push(Site { name, kind, bytes: None, alignment: 1, c_type: None, address_taken: true });
            program.roots.regions.push(Region { site, symbols, functions });
        }
    }
}

fn is_undefined(program: &Program, site: SiteId) -> bool {
    matches!(program.sites[site].kind, SiteKind::Global(Global { initializer: None, thread_local: false, .. }))
}

/// How the program uses the variables that nothing defines.
#[derive(Default)]
struct Uses {
    /// It reads or writes them by name. Each has whether an access is volatile.
    accessed: FxHashMap<SiteId, bool>,
    /// It takes them for the two ends of one piece of memory.
    bounds: FxHashSet<SiteId>,
}

/// The variable that an address was computed from.
#[derive(Clone, Copy)]
struct Base {
    site: SiteId,
    /// It has not been through a loop or a choice.
    is_direct: bool,
}

impl Uses {
    fn add(&mut self, program: &Program, body: &Body) {
        let bases = bases(program, body);
        let base = |operand: &Operand| base_of(program, &bases, *operand);
        for instruction in body.blocks.values().flat_map(|block| &block.instructions) {
            match &instruction.op {
                Op::Load { address, access }
                | Op::Store { address, access, .. }
                | Op::Update { address, access, .. }
                | Op::CompareExchange { address, access, .. } => {
                    if let Some(Base { site, is_direct: true }) = base(address) {
                        *self.accessed.entry(site).or_default() |= access.volatile;
                    }
                }
                Op::Compare { left, right, .. } | Op::Binary { op: BinaryOp::Sub, left, right, .. } => {
                    let Some((left, right)) = base(left).zip(base(right)) else { continue };
                    // Code also tests which of several objects a pointer is, and those are structures.
                    let are_words = [left, right].iter().all(|one| program.sites[one.site].bytes <= Some(8));
                    let is_identity = matches!(
                        &instruction.op,
                        Op::Compare { predicate: Predicate::Equal | Predicate::NotEqual, .. }
                    );
                    let are_named = [left, right].iter().all(|one| program.sites[one.site].name.starts_with('_'));
                    if left.site != right.site && (!is_identity || are_named || are_words && !left.is_direct) {
                        self.bounds.extend([left.site, right.site]);
                    }
                }
                _ => {}
            }
        }
    }
}

fn base_of(program: &Program, bases: &FxHashMap<ValueId, Base>, operand: Operand) -> Option<Base> {
    match operand {
        Operand::Value(value) => bases.get(&value).copied(),
        Operand::Constant(constant) => match program.constants[constant] {
            Constant::Address { site, .. } if is_undefined(program, site) => Some(Base { site, is_direct: true }),
            _ => None,
        },
    }
}

fn bases(program: &Program, body: &Body) -> FxHashMap<ValueId, Base> {
    let mut bases = FxHashMap::default();
    loop {
        let known = bases.len();
        for block in body.blocks.values() {
            let computed = block.instructions.iter().filter_map(|instruction| match instruction.op {
                Op::Address { base, .. } | Op::Cast { operand: base, .. } => Some((instruction.result?, base, true)),
                _ => None,
            });
            let passed = block.terminator.edges().flat_map(|edge| {
                body.blocks[edge.target].parameters.iter().zip(&edge.arguments).map(|(to, from)| (*to, *from, false))
            });
            for (value, from, is_direct) in computed.chain(passed) {
                if let Some(base) = base_of(program, &bases, from) {
                    bases.entry(value).or_insert(Base { is_direct: base.is_direct && is_direct, ..base });
                }
            }
        }
        if bases.len() == known {
            return bases;
        }
    }
}
