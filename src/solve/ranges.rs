//! The values that each source line sees, over all threads and calls.

use std::collections::{BTreeMap, BTreeSet};

use rustc_hash::FxHashMap;

use super::rounds::Solution;
use super::wording::listed;
use crate::code::Prepared;
use crate::domain::{Number, Value};
use crate::finding::VariableRange;
use crate::ir::{Definition, FileId, FunctionId, Loc, Operand, Shape, ValueId};
use crate::summary::Subject;

type Line = (FileId, u32);

/// By line, name and shape. `None` where one of the values is not known, so that no range would be true.
#[derive(Default)]
struct Seen(BTreeMap<(Line, String, Shape), Option<Value>>);

impl Seen {
    fn add(&mut self, key: (Line, String, Shape), value: Option<Value>) {
        let known = self.0.entry(key).or_insert_with(|| value.clone());
        *known = known.take().zip(value).filter(|(own, its)| own.bits() == its.bits()).map(|(own, its)| own.join(&its));
    }
}

pub(super) fn by_line(prepared: &Prepared, solution: &Solution) -> BTreeMap<Line, Vec<VariableRange>> {
    let program = prepared.program;
    let line_of = |loc: Loc| (program.sources.positions[loc].file, program.sources.positions[loc].line);
    let (mut seen, mut registers) = (Seen::default(), FxHashMap::<(FunctionId, Line, ValueId), Value>::default());
    let observations = || solution.summaries.values().map(|summary| &summary.observations);
    for (&(loc, function, subject), value) in observations().flat_map(|observed| &observed.values) {
        match (subject, prepared.names(function)) {
            (Subject::Register(id), _) => {
                let known = registers.entry((function, line_of(loc), id)).or_insert_with(|| value.clone());
                *known = if known.bits() == value.bits() { known.join(value) } else { Value::any(value.bits()) };
            }
            (Subject::Memory(address, bytes), Some(names)) => {
                if let Some((name, shape)) = names.pointee(address, bytes).zip(names.pointee_shape(address, bytes)) {
                    seen.add((line_of(loc), name, shape), Some(value.clone()));
                }
            }
            (Subject::Memory(..), None) => {}
        }
    }
    let functions: BTreeSet<FunctionId> =
        observations().flat_map(|observed| &observed.blocks).map(|(id, _)| *id).collect();
    for function in functions {
        let (Definition::Body(body), Some(names)) = (&program.functions[function].definition, prepared.names(function))
        else {
            continue;
        };
        for mention in &body.mentions {
            let (Some(variable), line) = (&body.variables[mention.variable], line_of(mention.loc)) else { continue };
            let Some(shape) = variable.c_type.and_then(|c_type| names.shape(c_type)) else { continue };
            let value = mention.value.and_then(|value| match value {
                Operand::Value(id) => registers.get(&(function, line, id)).cloned(),
                Operand::Constant(constant) => prepared.scalar_constant(constant),
            });
            seen.add((line, variable.name.clone(), shape), value);
        }
    }
    let mut lines: BTreeMap<_, Vec<_>> = BTreeMap::new();
    for ((line, variable, shape), value) in seen.0 {
        let values = value.and_then(|value| describe(prepared, &value, shape));
        lines.entry(line).or_default().extend(values.map(|values| VariableRange { variable, values }));
    }
    lines
}

/// Such as "in [0, 16]" or "points into `buffer`, or is null".
fn describe(prepared: &Prepared, value: &Value, shape: Shape) -> Option<String> {
    let range = |range: String| format!("{} {range}", if range.starts_with('[') { "in" } else { "is" });
    let mut clauses = Vec::new();
    match (shape, value.number) {
        _ if value.is_never_set() => {}
        (Shape::Pointer, _) => {
            let mut names: Vec<_> =
                value.targets.addresses().map(|(object, _)| prepared.object_name(*object)).collect();
            names.sort();
            names.dedup();
            clauses
                .extend((!names.is_empty()).then(|| format!("points into {}", listed(names).replace(" and ", " or "))));
            if let (Some(clause), Some((_, offsets))) = (clauses.last_mut(), value.targets.only()) {
                clause.extend(offsets.may_be_nonzero().then(|| format!(" at byte {}", offsets.describe(true))));
            }
            let numbers = value.number_bits();
            clauses.extend(numbers.may_be_nonzero().then(|| "points to no known object".to_owned()));
            clauses.extend((numbers.may_be_zero() || value.near_null).then(|| "is null".to_owned()));
            clauses.extend(value.dangling.then(|| "dangles".to_owned()));
        }
        (Shape::Integer { signed }, _) => {
            clauses.push(range(Value { unset: 0, ..value.clone() }.as_int().describe(signed)))
        }
        (Shape::Other, Number::Float(float)) => clauses.push(range(float.describe())),
        (Shape::Other, Number::Int(_)) => return None,
    }
    clauses.extend((value.unset != 0).then(|| "is uninitialized".to_owned()));
    (!clauses.is_empty()).then(|| clauses.join(", or "))
}
