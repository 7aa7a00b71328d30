//! The memory that tables declare. A piece of it joins the program only once something uses it.

use anyhow::Result;
use cranelift_entity::EntityRef;
use rustc_hash::FxHashMap;

use super::Compiler;
use crate::frontend::model::syntax::{At, Item, Shape, Storage};
use crate::ir::{BinaryOp, CTypeId, Constant, Expr, Global, Primitive, Program, Site, SiteId, SiteKind, Type};

const LARGEST_STORAGE: u64 = 1 << 30;

#[derive(Default)]
pub struct Memory {
    by_name: FxHashMap<String, SiteId>,
    /// They follow the program's own sites.
    new_sites: Vec<Site>,
    /// Each with the size, which the declaration of an array may leave out.
    initializers: Vec<(SiteId, Constant, u64)>,
}

impl Memory {
    pub fn add_to(self, program: &mut Program) {
        for site in self.new_sites {
            program.sites.push(site);
        }
        for (site, constant, bytes) in self.initializers {
            program.sites[site].bytes = Some(bytes);
            let known = program.constants.iter().find(|(_, known)| **known == constant).map(|(id, _)| id);
            if let SiteKind::Global(global) = &mut program.sites[site].kind {
                global.initializer = Some(known.unwrap_or_else(|| program.constants.push(constant)));
            }
        }
    }
}

#[derive(Clone, Copy)]
struct Layout {
    bytes: u64,
    c_type: Option<CTypeId>,
}

impl<'a> Compiler<'a> {
    /// The memory that the contracts use, and the library's variables that only the program uses.
    pub fn into_memory(mut self) -> Result<Memory> {
        self.begin(None);
        let mut declared: Vec<_> = (self.library.items.common().iter())
            .filter_map(|(&name, declared)| match declared.value {
                Item::Storage(storage) if storage.external => {
                    Some((self.platform.symbol(name)?, name, storage, declared.at))
                }
                _ => None,
            })
            .collect();
        declared.sort_by_key(|&(site, ..)| site);
        for (_, name, storage, at) in declared {
            self.storage_address(name, storage, at)?;
        }
        Ok(self.memory)
    }

    pub(super) fn opaque_address(&mut self, name: &str) -> Expr {
        self.known_address(name).unwrap_or_else(|| Expr::Address(self.new_site(name, SiteKind::Opaque, None)))
    }

    pub(super) fn storage_address(&mut self, name: &str, storage: &'a Storage<'a>, at: At) -> Result<Expr> {
        if let Some(address) = self.known_address(name) {
            return Ok(address);
        }
        let Some(layout) = self.layout(storage, at)? else { return Ok(self.opaque_address(name)) };
        let (site, is_defined) = match self.program_variable(name, layout).filter(|_| storage.external) {
            Some((site, global)) => {
                self.memory.by_name.insert(name.into(), site);
                (site, global.initializer.is_some())
            }
            None => {
                let thread_local = storage.thread_local;
                let global =
                    Global { initializer: None, constant: false, thread_local, in_flash: false, maybe_absent: false };
                let site = self.new_site(name, SiteKind::Global(global), Some(layout));
                // A processor's state is no memory of the program's, so no unknown pointer reaches it.
                if let Some(new) = self.memory.new_sites.last_mut() {
                    new.address_taken = !at.table.starts_with("runtime-model/processors/");
                }
                (site, false)
            }
        };
        if !is_defined {
            let initializer = self.initializer(storage, layout.bytes)?;
            self.memory.initializers.push((site, initializer, layout.bytes));
        }
        Ok(Expr::Address(site))
    }

    pub(super) fn check_storage(&mut self, storage: &'a Storage<'a>, at: At) -> Result<()> {
        self.layout(storage, at)?.map_or(Ok(()), |layout| self.initializer(storage, layout.bytes).map(drop))
    }

    /// Any address serves in code that cannot run.
    fn known_address(&self, name: &str) -> Option<Expr> {
        let known = self.memory.by_name.get(name).copied();
        known.or((!self.live).then(|| SiteId::new(0))).map(Expr::Address)
    }

    /// A variable of another size, or a constant of the program's own, only shares its name with the library's.
    fn program_variable(&self, name: &str, layout: Layout) -> Option<(SiteId, &'a Global)> {
        let id = self.platform.symbol(name)?;
        let site = &self.platform.program.sites[id];
        let SiteKind::Global(global) = &site.kind else { return None };
        (site.bytes.is_none_or(|bytes| bytes == layout.bytes) && !(global.constant && global.initializer.is_some()))
            .then_some((id, global))
    }

    fn new_site(&mut self, name: &str, kind: SiteKind, layout: Option<Layout>) -> SiteId {
        let program = self.platform.program;
        let site = SiteId::new(program.sites.len() + self.memory.new_sites.len());
        self.memory.by_name.insert(name.into(), site);
        self.memory.new_sites.push(Site {
            name: name.into(),
            kind,
            bytes: layout.map(|layout| layout.bytes),
            alignment: program.target.heap_alignment,
            c_type: layout.and_then(|layout| layout.c_type),
            address_taken: true,
        });
        site
    }

    /// `None` for a structure that the program does not describe.
    fn layout(&mut self, storage: &'a Storage<'a>, at: At) -> Result<Option<Layout>> {
        match &storage.shape {
            Shape::Struct(name) => {
                Ok(self.record(name, at)?.map(|record| Layout { bytes: record.bytes, c_type: Some(record.c_type) }))
            }
            Shape::Bytes(size) => match u64::try_from(self.constant(size)?) {
                Ok(bytes @ 1..=LARGEST_STORAGE) => Ok(Some(Layout { bytes, c_type: None })),
                _ => Err(at.error(format!("give this variable a size from 1 to {LARGEST_STORAGE} bytes"))),
            },
        }
    }

    fn initializer(&mut self, storage: &'a Storage<'a>, bytes: u64) -> Result<Constant> {
        let Some(initializer) = &storage.initializer else {
            return Ok(Constant::Aggregate { bytes, members: Vec::new() });
        };
        let is_pointer = bytes == u64::from(self.platform.program.target.pointer_bytes);
        let constant = match self.stand_alone(initializer)? {
            Some(Expr::Primitive(Primitive::Any, _)) => Some(Constant::Any(Type::Bytes(bytes))),
            Some(Expr::Int(number)) if bytes <= 16 => {
                let bits = bytes as u32 * 8;
                Some(Constant::Int { bits, value: number as u128 & (u128::MAX >> (128 - bits)) })
            }
            Some(address) if is_pointer => constant_address(&address),
            _ => None,
        };
        constant.ok_or_else(|| {
            let allowed = "`any()`, an integer of up to 16 bytes, or an address in `POINTER` bytes";
            initializer.at.error(format!("an initial value is {allowed}; set others in a `startup` block"))
        })
    }
}

fn constant_address(address: &Expr) -> Option<Constant> {
    let (base, offset) = match address {
        Expr::Binary(BinaryOp::Add, base, offset) => (&**base, &**offset),
        _ => (address, &Expr::Int(0)),
    };
    let (&Expr::Address(site), &Expr::Int(offset)) = (base, offset) else { return None };
    Some(Constant::Address { site, offset: offset.try_into().ok()? })
}
