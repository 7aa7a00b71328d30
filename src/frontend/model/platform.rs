//! What a program tells about its C library: the sizes of types, the layout of structures, and what it declares.

use rustc_hash::FxHashMap;

use crate::ir::{AvrCore, CType, CTypeId, Definition, Member, Processor, Program, Signature, SiteId, SiteKind};

pub struct Platform<'a> {
    pub program: &'a Program,
    /// Functions and global variables.
    symbols: FxHashMap<&'a str, SiteId>,
}

#[derive(Clone, Copy)]
pub struct Record<'a> {
    pub c_type: CTypeId,
    pub bytes: u64,
    members: &'a [Member],
}

#[derive(Clone, Copy, Default)]
pub struct Field {
    pub offset: u64,
    pub bytes: u64,
}

impl<'a> Platform<'a> {
    pub fn new(program: &'a Program) -> Self {
        let mut symbols = FxHashMap::default();
        for (id, site) in &program.sites {
            match &site.kind {
                // A declaration wins over a `static` variable of the same name in another file.
                SiteKind::Global(global) if global.initializer.is_none() => {
                    symbols.insert(site.name.as_str(), id);
                }
                SiteKind::Global(_) | SiteKind::Function(_) => {
                    symbols.entry(site.name.as_str()).or_insert(id);
                }
                SiteKind::Local { .. } | SiteKind::Opaque => {}
            }
        }
        Self { program, symbols }
    }

    pub fn constant(&self, name: &str) -> Option<i128> {
        let target = &self.program.target;
        Some(match name {
            "POINTER" => target.pointer_bytes.into(),
            "INT" => target.int_bytes.into(),
            "LONG" => target.long_bytes.into(),
            "LONG_DOUBLE" => target.long_double_bytes.into(),
            "WCHAR" => target.wchar_bytes.into(),
            "BIG_ENDIAN" => target.big_endian.into(),
            "LINUX" => target.is_linux.into(),
            "BASELINE" => (target.processor == Some(Processor::CortexM { is_baseline: true })).into(),
            "XMEGA" => (target.processor == Some(Processor::Avr(AvrCore::Xmega))).into(),
            "IO_START" => target.processor.map_or(0, Processor::io_start).into(),
            _ => return None,
        })
    }

    pub fn symbol(&self, name: &str) -> Option<SiteId> {
        self.symbols.get(name).copied()
    }

    /// A function that has a body.
    pub fn defined_function(&self, name: &str) -> Option<SiteId> {
        let function = self.program.functions.values().find(|function| function.name == name)?;
        matches!(function.definition, Definition::Body(_)).then_some(function.site)
    }

    pub fn signature(&self, name: &str) -> Option<&'a Signature> {
        let SiteKind::Function(function) = self.program.sites[self.symbol(name)?].kind else { return None };
        Some(&self.program.functions[function].signature)
    }

    /// 0 where the debug information does not tell.
    pub fn typedef_bytes(&self, name: &str) -> u64 {
        self.program.sources.typedef_bytes.get(name).copied().unwrap_or(0)
    }

    /// The structure that has all these members. `None` if there is none, or several that differ.
    pub fn record(&self, names: &[&str]) -> Option<Record<'a>> {
        let records = self.program.c_types.iter().filter_map(|(c_type, definition)| {
            let CType::Record { bytes, members } = definition else { return None };
            let has_all = names.iter().all(|name| members.iter().any(|member| member.name == *name));
            has_all.then_some(Record { c_type, bytes: *bytes, members })
        });
        let mut records: Vec<_> = records.collect();
        // One with no other members stands for those of its size and offsets, as `timespec` does for `statx_timestamp`.
        let offsets = |record: &Record| -> Vec<_> {
            let named = record.members.iter().filter(|member| names.contains(&member.name.as_str()));
            named.map(|member| member.bit_offset).collect()
        };
        if let Some(&exact) = records.iter().find(|record| record.members.len() == names.len()) {
            records.retain(|other| {
                other.members.len() == names.len() || other.bytes != exact.bytes || offsets(other) != offsets(&exact)
            });
        }
        let layout = |member: &'a Member| (&member.name, member.bit_offset, member.bits);
        let first = *records.first()?;
        records
            .iter()
            .all(|other| {
                other.bytes == first.bytes && other.members.iter().map(layout).eq(first.members.iter().map(layout))
            })
            .then_some(first)
    }

    /// Libraries hide some standard members in an inner union, behind a macro.
    pub fn field(&self, record: Record, name: &str) -> Option<Field> {
        self.field_among(record.members, name, 2)
    }

    fn field_among(&self, members: &[Member], name: &str, depth: u32) -> Option<Field> {
        if let Some(member) = members.iter().find(|member| member.name == name) {
            let is_whole_bytes = (member.bit_offset | member.bits).is_multiple_of(8);
            return is_whole_bytes.then_some(Field { offset: member.bit_offset / 8, bytes: member.bits / 8 });
        }
        members.iter().find_map(|outer| {
            let CType::Record { members, .. } = &self.program.c_types[outer.c_type] else { return None };
            let field = self.field_among(members, name, depth.checked_sub(1)?)?;
            Some(Field { offset: outer.bit_offset / 8 + field.offset, ..field })
        })
    }
}
