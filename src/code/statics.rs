//! Constants as abstract values, and memory before the program starts.

use std::sync::Arc;

use cranelift_entity::{EntityRef, SecondaryMap};

use crate::domain::{Float, FloatFormat, Int, Member, ObjectId, Value};
use crate::ir::{Constant, ConstantId, FloatType, Program, SiteId, SiteKind, Type};
use crate::memory::{Block, ByteOrder, Contents, Layout, Maybe, Memory};
use crate::state::Datum;

pub struct Statics {
    pub order: ByteOrder,
    /// No object is larger.
    pub largest_object: u64,
    /// `None` for the address of a thread-local variable.
    pub constants: SecondaryMap<ConstantId, Option<Datum>>,
    /// Objects that never change, and so are no part of any state.
    pub read_only: SecondaryMap<SiteId, Option<Arc<Block>>>,
    pub globals: Memory,
    pub thread_locals: Vec<(SiteId, Block)>,
}

pub fn object_of(site: SiteId) -> ObjectId {
    ObjectId::fixed(site.as_u32())
}

/// The global, function or variable, unless it is on the heap or is one of the analysis's own objects.
pub fn site_of(program: &Program, object: ObjectId) -> Option<SiteId> {
    use crate::domain::Storage::{Stack, Static};
    let site = SiteId::new(object.site() as usize);
    (matches!(object.storage(), Static | Stack) && program.sites.is_valid(site)).then_some(site)
}

pub fn format_of(ty: FloatType) -> FloatFormat {
    match ty {
        FloatType::Half => FloatFormat::Half,
        FloatType::BFloat => FloatFormat::BFloat,
        FloatType::Single => FloatFormat::Single,
        FloatType::Double => FloatFormat::Double,
        FloatType::X87 => FloatFormat::X87,
        FloatType::Quad => FloatFormat::Quad,
        FloatType::DoubleDouble => FloatFormat::DoubleDouble,
    }
}

/// `None` for an aggregate.
pub fn scalar_bits(program: &Program, ty: Type) -> Option<u32> {
    match ty {
        Type::Void => Some(1),
        Type::Int(bits) => Some(bits),
        Type::Float(ty) => Some(format_of(ty).bits()),
        Type::Pointer => Some(program.target.pointer_bytes * 8),
        Type::Bytes(_) => None,
    }
}

pub fn stored_bytes(program: &Program, ty: Type) -> u64 {
    match ty {
        Type::Bytes(bytes) => bytes,
        _ => scalar_bits(program, ty).map_or(0, |bits| bits.div_ceil(8).into()),
    }
}

/// The IR spells an address in an initializer as a mere offset, so the debug information tells its member.
fn within_member(program: &Program, value: &Value) -> Value {
    let declared = |object, offsets: &Int| {
        let site = &program.sites[site_of(program, object)?];
        let array = program.array_member_at(site.c_type?, 0..site.bytes?, offsets.as_signed()?.try_into().ok()?)?;
        Some(Member::at(&Int::constant(offsets.bits(), array.start.into()), (array.end - array.start) as i64))
    };
    let targets = value.targets.with_members(|object, whole, offsets| declared(object, offsets).unwrap_or(whole));
    Value { targets, ..value.clone() }
}

impl Statics {
    pub fn new(program: &Program) -> Self {
        let mut statics = Self {
            order: if program.target.big_endian { ByteOrder::Big } else { ByteOrder::Little },
            largest_object: (1 << (program.target.pointer_bytes * 8 - 1).min(56)) - 1,
            constants: SecondaryMap::new(),
            read_only: SecondaryMap::new(),
            globals: Memory::default(),
            thread_locals: Vec::new(),
        };
        for id in program.constants.keys() {
            statics.constants[id] = statics.evaluate(program, id);
        }
        for (id, site) in &program.sites {
            let SiteKind::Global(global) = &site.kind else { continue };
            let bytes = site.bytes.unwrap_or(statics.largest_object);
            let mut contents = Contents::filled(statics.order, Value::constant(8, 0), bytes);
            let initial = match global.initializer.and_then(|initializer| statics.constants[initializer].as_ref()) {
                // Padding in static storage is zero, whatever the IR calls it.
                Some(datum) => datum.contents(statics.order).map(|value| match value.unset {
                    0 => within_member(program, value),
                    _ => Value::constant(value.bits(), 0),
                }),
                None => Contents::filled(statics.order, Value::any(8), bytes),
            };
            contents.overwrite(0, initial.end(), &initial);
            let shared = if global.thread_local { Maybe::NO } else { Maybe::YES };
            let block = Block::new(contents, bytes, bytes, shared);
            if global.thread_local {
                statics.thread_locals.push((id, block));
            } else if global.constant {
                statics.read_only[id] = Some(Arc::new(block));
            } else {
                statics.globals.insert(object_of(id), block);
            }
        }
        statics
    }

    /// Any initialized value of the type.
    pub fn any(&self, program: &Program, ty: Type) -> Datum {
        match (ty, scalar_bits(program, ty)) {
            (Type::Void, _) => Datum::nothing(),
            (Type::Float(ty), _) => Value::from(Float::top(format_of(ty))).into(),
            (_, Some(bits)) => Value::any(bits).into(),
            (_, None) => Contents::filled(self.order, Value::any(8), stored_bytes(program, ty)).into(),
        }
    }

    pub fn indeterminate(&self, program: &Program, ty: Type) -> Datum {
        match scalar_bits(program, ty) {
            Some(bits) => Value::indeterminate(bits).into(),
            None => Contents::filled(self.order, Value::indeterminate(8), stored_bytes(program, ty)).into(),
        }
    }

    fn evaluate(&self, program: &Program, id: ConstantId) -> Option<Datum> {
        let pointer_bits = program.target.pointer_bytes * 8;
        Some(match &program.constants[id] {
            Constant::Int { bits, value } => Value::constant(*bits, *value).into(),
            Constant::Float { ty, pattern } => Value::from(Float::from_pattern(format_of(*ty), *pattern)).into(),
            Constant::Address { site, offset } => {
                if let Some(region) = program.roots.region_of(*site) {
                    // A linker symbol may also stand for a size, which can be 0.
                    let anywhere = Value::address(object_of(region.site), Int::top(pointer_bits));
                    return Some(anywhere.with_int(Int::constant(pointer_bits, 0)).into());
                }
                let may_be_absent = match &program.sites[*site].kind {
                    SiteKind::Global(global) if global.thread_local => return None,
                    SiteKind::Global(global) => global.maybe_absent,
                    SiteKind::Function(function) => program.functions[*function].maybe_absent,
                    SiteKind::Local { .. } | SiteKind::Opaque => false,
                };
                let offset = Int::constant(pointer_bits, *offset as u128);
                let address = Value::address(object_of(*site), offset);
                if may_be_absent { address.join(&Value::constant(pointer_bits, 0).moved(&offset)) } else { address }
                    .into()
            }
            Constant::Undefined(ty) => self.indeterminate(program, *ty),
            Constant::Any(ty) => self.any(program, *ty),
            Constant::Data { element_bytes, bytes } => {
                let mut layout = Layout::new(self.order);
                for (index, element) in bytes.chunks(*element_bytes as usize).enumerate() {
                    let append = |number: u128, byte: &u8| number << 8 | u128::from(*byte);
                    let number = match self.order {
                        ByteOrder::Big => element.iter().fold(0, append),
                        ByteOrder::Little => element.iter().rev().fold(0, append),
                    };
                    let cell = Contents::cell(self.order, Value::constant(element.len() as u32 * 8, number));
                    layout.push(index as u64 * u64::from(*element_bytes), &cell);
                }
                layout.finish(bytes.len() as u64).into()
            }
            Constant::Aggregate { bytes, members } => {
                let mut layout = Layout::new(self.order);
                for (offset, member) in members {
                    let known = self.constants[*member].clone().or_else(|| self.evaluate(program, *member));
                    layout
                        .push(*offset, &known.unwrap_or_else(|| Value::any(pointer_bits).into()).contents(self.order));
                }
                layout.finish(*bytes).into()
            }
        })
    }
}
