//! The arguments of the entry function.

use crate::domain::{Int, ObjectId, Origin, Value};
use crate::finding::AssumptionKind;
use crate::interpret::Interpreter;
use crate::interpret::state::{Datum, State};
use crate::interpret::statics::object_of;
use crate::ir::{BlockId, SiteKind, Type, ValueId};
use crate::memory::{Block, Contents, Maybe, Terminator};

/// Past this many, a test of `argc` teaches nothing more about `argv`.
const MOST_KNOWN_ARGUMENTS: i128 = 64;

impl Interpreter<'_> {
    pub(in crate::interpret) fn library_memory(&self) -> Option<ObjectId> {
        let mut opaque = self.program.sites.iter().filter(|(_, site)| matches!(site.kind, SiteKind::Opaque));
        let library = opaque.find(|(id, _)| self.program.roots.regions.iter().all(|region| region.site != *id));
        library.map(|(site, _)| object_of(site))
    }

    /// What code outside the program passes for a parameter.
    pub(super) fn outside_argument(&self, ty: Type) -> Datum {
        match self.library_memory().filter(|_| ty == Type::Pointer) {
            Some(library) => self.library_pointer(library).into(),
            None => self.any(ty),
        }
    }

    pub(super) fn entry_arguments(&mut self, state: &mut State) -> Vec<Datum> {
        let entry = &self.program.functions[self.program.entry];
        let parameters = &entry.signature.parameters;
        let ("main", [Type::Int(bits), rest @ ..]) = (entry.name.as_str(), &parameters[..]) else {
            return parameters
                .iter()
                .map(|ty| self.any(*ty).map(|any| any.clone().coming_from(Origin::Argument)))
                .collect();
        };
        self.assume(AssumptionKind::Model, "`main` gets the program's name as its first argument");
        let (order, pointer_bytes) = (self.prepared.statics.order, u64::from(self.program.target.pointer_bytes));
        let size =
            self.prepared.statics.largest_object.min(i32::MAX as u64) / pointer_bytes * pointer_bytes - pointer_bytes;
        let terminators = vec![Terminator { start: 0, low: 0, high: size - 1, unit: 1 }];
        let strings = Block {
            terminators,
            ..Block::new(
                Contents::filled(order, Value::any(8).coming_from(Origin::Argument), size),
                1,
                size,
                Maybe::YES,
            )
        };
        state.memory.insert(ObjectId::ARGUMENT_STRINGS, strings);
        let element = Value::address(ObjectId::ARGUMENT_STRINGS, self.offset(0)).with_int(self.offset(0));
        let vector = Contents::cell(order, element).tiled(pointer_bytes, size / pointer_bytes);
        state.memory.insert(ObjectId::ARGUMENT_VECTOR, Block::new(vector, 0, size, Maybe::YES));
        self.assume_arguments(state, 1);

        let count = Value::from(Int::range(*bits, 1, (size / pointer_bytes - 1).into()));
        let vector = Value::address(ObjectId::ARGUMENT_VECTOR, self.offset(0));
        let others = rest.iter().skip(1).map(|ty| self.outside_argument(*ty));
        [count.coming_from(Origin::Argument).into(), vector.into()].into_iter().chain(others).collect()
    }

    fn assume_arguments(&mut self, state: &mut State, count: u64) {
        let (order, pointer_bytes) = (self.prepared.statics.order, u64::from(self.program.target.pointer_bytes));
        let string = Value::address(ObjectId::ARGUMENT_STRINGS, self.offset(0));
        let Some(vector) = self.block_mut(state, ObjectId::ARGUMENT_VECTOR) else { return };
        vector.min_bytes = vector.min_bytes.max((count + 1) * pointer_bytes);
        // `exposed` tells that the program has written to it.
        if !vector.exposed {
            vector.contents.overwrite(
                0,
                count * pointer_bytes,
                &Contents::cell(order, string).tiled(pointer_bytes, count),
            );
        }
    }

    /// A test of `argc` tells how many elements of `argv` are strings.
    pub(in crate::interpret) fn narrow_arguments(&mut self, state: &mut State, id: ValueId, value: &Value) {
        let Some(code) = self.prepared.code(self.program.entry) else { return };
        let is_count =
            code.body.blocks[BlockId::from_u32(0)].parameters.first() == Some(&id) && !self.calls.is_recursive();
        let is_untouched = self.environment.interferences.on(ObjectId::ARGUMENT_VECTOR).next().is_none();
        if let Some((least, _)) =
            value.as_int().signed_bounds().filter(|(least, _)| is_count && is_untouched && *least > 1)
        {
            self.assume_arguments(state, least.min(MOST_KNOWN_ARGUMENTS) as u64);
        }
    }
}
