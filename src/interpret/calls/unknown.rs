//! Code that we cannot see: functions with no body and no model, and inline assembly.

use std::collections::BTreeSet;

use super::Invocation;
use crate::domain::{HeapKind, Int, ObjectId, Targets, Value};
use crate::finding::AssumptionKind;
use crate::interpret::Interpreter;
use crate::interpret::state::{Datum, Endings, Path, State};
use crate::interpret::storage::{Extent, Intent, Places};
use crate::ir::{Definition, FunctionId, Global, Operand, SiteKind, Type};
use crate::memory::{Contents, Span};

/// What some pointers lead to, directly or not.
#[derive(Default)]
struct Reach {
    writable: Vec<ObjectId>,
    functions: Vec<FunctionId>,
}

fn targets_of(values: &[Datum]) -> Targets {
    let mut targets = Targets::default();
    values.iter().for_each(|datum| datum.for_each_value(|value| targets = targets.join(&value.targets)));
    targets
}

impl<'a> Interpreter<'a> {
    fn reach(&mut self, state: &mut State, roots: &Targets) -> Reach {
        let (mut reach, mut seen) = (Reach::default(), BTreeSet::new());
        let mut waiting: Vec<ObjectId> = roots.objects().collect();
        while let Some(object) = waiting.pop() {
            if !seen.insert(object) || object.heap_kind() == Some(HeapKind::Opaque) {
                continue;
            }
            let kind = self.prepared.site(object).map(|site| &site.kind);
            if let Some(SiteKind::Function(function)) = kind {
                reach.functions.extend(
                    matches!(self.program.functions[*function].definition, Definition::Body(_)).then_some(*function),
                );
            }
            self.catch_up(state, object);
            let Some(bytes) = self.block(state, object).filter(|block| block.alive.yes).map(|block| block.max_bytes)
            else {
                continue;
            };
            if let Some(contents) = self.visible_contents(state, object, Span::at(0, bytes), Intent::READ.silent()) {
                waiting.extend(contents.targets().objects());
            }
            if !matches!(kind, Some(SiteKind::Global(Global { constant: true, .. }))) {
                reach.writable.push(object);
            }
        }
        reach
    }

    /// Writes anything to all that the values reach, and yields the functions among it.
    pub(in crate::interpret) fn clobber(&mut self, state: &mut State, values: &[Datum]) -> Vec<FunctionId> {
        let reach = self.reach(state, &targets_of(values));
        for object in reach.writable {
            self.expose(state, &Targets::one(object, self.offset(0)));
            let Some(block) = state.memory.get(object) else { continue };
            let (bytes, has_unset) = (block.max_bytes, block.contents.may_be_unset());
            let any = Contents::filled(self.prepared.statics.order, Value::any(8), bytes);
            let places = Places {
                spots: [(object, Span::at(0, bytes))].into(),
                anywhere: false,
                outside: false,
                on_device: false,
                pointer: Value::any(self.pointer_bits),
            };
            self.write_to(state, &places, &any, Extent { min: 0, max: bytes, step: bytes.max(1) }, Intent::WRITE);
            // What it was given to fill in, it is trusted to have filled in.
            if let Some(block) = has_unset.then(|| self.block_mut(state, object)).flatten() {
                block.contents = block.contents.map(|value| Value { unset: 0, ..value.clone() });
            }
        }
        reach.functions
    }

    pub(in crate::interpret) fn call_unknown(&mut self, state: State, invocation: &Invocation) -> Endings {
        self.call_unseen_code(state, invocation, true)
    }

    /// The call is reported already, and tells nothing of whether the functions that it reaches are kept for later.
    pub(in crate::interpret) fn call_invalid_address(&mut self, state: State, invocation: &Invocation) -> Endings {
        self.call_unseen_code(state, invocation, false)
    }

    fn call_unseen_code(&mut self, state: State, invocation: &Invocation, may_keep: bool) -> Endings {
        let mut endings = Endings::default();
        let mut step = |this: &mut Self, path: &mut Path| {
            this.wait(&mut path.state);
            let mut functions = this.clobber(&mut path.state, &path.values);
            if may_keep {
                this.sort_out_call_backs(&mut functions, &targets_of(&path.values));
            }
            // It may wait again with its work half done.
            this.wait(&mut path.state);
            functions
        };
        let mut path = Path { state, values: invocation.arguments.clone() };
        let functions = step(self, &mut path);
        let pass = |this: &mut Self, paths| this.call_back(paths, &mut step);
        let paths;
        (paths, endings.thread_exits) = if functions.is_empty() {
            (vec![path], Vec::new())
        } else if self.pooling.is_some() {
            // Else each callee would do so on its own copy of the state.
            self.pool_what_crosses(&mut path);
            self.stabilize_roughly(vec![path], pass)
        } else {
            self.stabilize(vec![path], pass)
        };
        let result = self.any(invocation.result);
        endings.returns = paths.into_iter().map(|path| Path::with(path.state, result.clone())).collect();
        endings
    }

    /// One call of any function that the paths' values reach. Yields the paths that return, and those that end the thread.
    fn call_back(
        &mut self,
        paths: Vec<Path>,
        step: &mut impl FnMut(&mut Self, &mut Path) -> Vec<FunctionId>,
    ) -> (Vec<Path>, Vec<Path>) {
        let (mut returned, mut exited) = (Vec::new(), Vec::new());
        for mut path in paths {
            let functions = step(self, &mut path);
            let mut pointer = Value::any(self.pointer_bits);
            path.values
                .iter()
                .for_each(|datum| datum.for_each_value(|value| pointer.targets = pointer.targets.join(&value.targets)));
            let is_data =
                |object| !self.prepared.site(object).is_some_and(|site| matches!(site.kind, SiteKind::Function(_)));
            pointer.targets = pointer.targets.map(|object, offsets: &Int| is_data(object).then_some(*offsets));
            for function in functions {
                let parameters = self.program.functions[function].signature.parameters.iter();
                let arguments = parameters
                    .map(|ty| if *ty == Type::Pointer { pointer.clone().into() } else { self.any(*ty) })
                    .collect();
                let endings =
                    self.call_function(path.state.clone(), function, &Invocation::by_model(arguments, Type::Void));
                for Path { state, .. } in endings.returns {
                    let mut after = Path { state, values: path.values.clone() };
                    after.settle();
                    self.add_path(&mut returned, after, false);
                }
                exited.extend(endings.thread_exits.into_iter().map(|mut exit| {
                    exit.state.settle([]);
                    exit
                }));
            }
            self.add_path(&mut returned, path, false);
        }
        (returned, exited)
    }

    pub(in crate::interpret) fn run_assembly(
        &mut self,
        state: &mut State,
        operands: &[Operand],
        outputs: &[(Operand, u64)],
        clobbers_memory: bool,
    ) -> Option<()> {
        self.assume(
            AssumptionKind::Assembly,
            "assembly that is not understood changes only its operands, the variables that it names, what those reach, \
             and escaped memory if it says so; it neither waits nor unmasks interrupts",
        );
        let values: Vec<Datum> = operands.iter().map(|operand| self.datum(*operand)).collect();
        self.clobber(state, &values);
        for (address, bytes) in outputs {
            let any = Contents::filled(self.prepared.statics.order, Value::any(8), *bytes);
            let intent = Intent { address: Some(*address), ..Intent::WRITE };
            self.write(state, &self.scalar(*address), any, Extent::exactly(*bytes), intent)?;
        }
        if clobbers_memory {
            self.access_anywhere(state, Intent::WRITE.silent());
        }
        Some(())
    }
}
