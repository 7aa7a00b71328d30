//! Names that mean the same in both forms. Threads go by their entry function, and objects by their declaration.

use std::collections::{BTreeMap, BTreeSet};

use cranelift_entity::EntityRef;
use rustc_hash::FxHashMap;

use super::code::{Code, Line};
use crate::domain::{ObjectId, Storage, Targets, Value};
use crate::ir::{Loc, Program, SiteId, SiteKind};
use crate::memory::{ByteOrder, Contents, Span};
use crate::solve::{Conduct, SharedAccess};
use crate::sync::{Mode, ThreadId};

#[derive(PartialEq, Eq, Hash)]
enum Identity {
    Declared(String, Line),
    /// With its size, since the parts of a split variable have its name.
    Symbol(String, Option<u64>),
    Allocated(Line),
    Thread(String),
    Unnamed(bool),
}

/// A family is all objects of one declaration or allocation. It has the same id in both forms.
pub struct Families {
    ids: FxHashMap<Identity, ObjectId>,
    has_lines: bool,
    /// What the comparison cannot tell.
    pub caveats: BTreeSet<String>,
}

/// An access in the names that both forms share.
pub struct Matched<'a> {
    pub access: &'a SharedAccess,
    pub thread: &'a str,
    pub family: ObjectId,
    pub spans: Vec<Span>,
    /// `None` for a read, and where the values cannot be compared.
    pub written: Option<Contents>,
    pub locks: Vec<(ObjectId, u64, Mode)>,
    /// An unknown pointer may reach it.
    pub has_escaped: bool,
}

/// One of the two forms.
pub struct Side<'a> {
    pub code: Code<'a>,
    pub accesses: BTreeMap<ObjectId, Vec<Matched<'a>>>,
    conduct: &'a Conduct,
}

fn site_of(program: &Program, object: ObjectId) -> Option<SiteId> {
    let site = SiteId::new(object.site() as usize);
    (matches!(object.storage(), Storage::Static | Storage::Stack) && program.sites.is_valid(site)).then_some(site)
}

fn entry_name<'a>(program: &'a Program, conduct: &Conduct, thread: ThreadId) -> &'a str {
    conduct.entries.get(&thread).map_or("", |entry| &program.functions[*entry].name)
}

impl Families {
    pub fn between(original: &Program, optimized: &Program) -> Self {
        let has_lines = |program: &Program| program.sources.positions[program.functions[program.entry].loc].line > 0;
        let has_lines = has_lines(original) && has_lines(optimized);
        Self { ids: FxHashMap::default(), has_lines, caveats: BTreeSet::new() }
    }

    fn of(&mut self, code: &Code, conduct: &Conduct, object: ObjectId) -> ObjectId {
        let program = code.program;
        let identity = match (object.storage(), site_of(program, object)) {
            (_, Some(site)) => match program.sources.declarations.get(&site).filter(|_| self.has_lines) {
                Some(declared) => {
                    Identity::Declared(declared.variable.clone(), code.line(declared.file, declared.line))
                }
                None if matches!(program.sites[site].kind, SiteKind::Local { .. }) => Identity::Unnamed(false),
                None => Identity::Symbol(program.sites[site].name.clone(), program.sites[site].bytes),
            },
            (Storage::Heap, _) if self.has_lines => Identity::Allocated(code.line_of(Loc::new(object.site() as usize))),
            (Storage::Heap, _) => Identity::Unnamed(true),
            (Storage::Thread, _) => Identity::Thread(entry_name(program, conduct, ThreadId(object.thread())).into()),
            _ => return object,
        };
        if let Identity::Unnamed(_) = identity {
            self.caveats.insert("shared locals and heap blocks with no debug information are not told apart".into());
        }
        let next = ObjectId::fixed(self.ids.len() as u32);
        *self.ids.entry(identity).or_insert(next)
    }

    fn translate(&mut self, code: &Code, conduct: &Conduct, value: &Value) -> Value {
        let targets = value.targets.addresses().fold(Targets::default(), |targets, (object, offsets)| {
            targets.join(&Targets::one(self.of(code, conduct, *object), *offsets))
        });
        Value { targets, ..value.clone() }
    }

    fn matched<'a>(&mut self, code: &Code<'a>, conduct: &Conduct, access: &'a SharedAccess) -> Matched<'a> {
        let program = code.program;
        let declaration = |object| program.sources.declarations.get(&site_of(program, object)?);
        let offset = declaration(access.object).map_or(0, |declared| declared.offset);
        let is_encoded = declaration(access.object).is_some_and(|declared| declared.is_encoded);
        if is_encoded {
            self.caveats.insert("a variable that the optimizer has shrunk to a flag keeps its two values".into());
        }
        let written = code.constant_written(access).or_else(|| access.written.clone()).filter(|_| !is_encoded);
        let translated = |contents: Contents| {
            contents.map(|value| self.translate(code, conduct, value)).placed(Span::at(offset, contents.end()))
        };
        let moved = |span: &Span| Span { first: span.first + offset, last: span.last + offset, ..*span };
        let is_private = |site: SiteId| !access.object.is_dynamic() && !program.sites[site].address_taken;
        Matched {
            access,
            thread: entry_name(program, conduct, access.thread),
            spans: access.spans.iter().map(moved).collect(),
            written: written.map(translated),
            family: self.of(code, conduct, access.object),
            locks: (access.guard.locks.iter())
                .map(|(lock, mode)| (self.of(code, conduct, lock.object), lock.offset, *mode))
                .collect(),
            has_escaped: !site_of(program, access.object).is_some_and(is_private),
        }
    }
}

impl<'a> Side<'a> {
    pub fn new(code: Code<'a>, conduct: &'a Conduct, families: &mut Families) -> Self {
        let mut accesses: BTreeMap<ObjectId, Vec<Matched>> = BTreeMap::new();
        for access in &conduct.accesses {
            let matched = families.matched(&code, conduct, access);
            accesses.entry(matched.family).or_default().push(matched);
        }
        Self { code, accesses, conduct }
    }

    pub fn on(&self, family: ObjectId) -> impl Iterator<Item = &Matched<'a>> + Clone {
        self.accesses.get(&family).into_iter().flatten()
    }

    /// The accesses that may touch what this one does. It may be of either form.
    pub fn near<'s>(&'s self, own: &'s Matched) -> impl Iterator<Item = &'s Matched<'a>> {
        let same = self.on(own.family).filter(|other| other.overlaps(own));
        same.chain(self.on(ObjectId::ANYWHERE).filter(|_| own.has_escaped))
    }

    /// The entry functions of the threads that may be running at one of its accesses.
    pub fn rivals(&self, own: &Matched) -> impl Iterator<Item = &'a str> {
        own.access.guard.rivals.iter().map(|thread| entry_name(self.code.program, self.conduct, thread))
    }

    pub fn byte_order(&self) -> ByteOrder {
        self.code.byte_order()
    }
}

impl Matched<'_> {
    pub fn overlaps(&self, other: &Matched) -> bool {
        self.spans.iter().any(|own| other.spans.iter().any(|its| own.overlaps(its)))
    }
}
