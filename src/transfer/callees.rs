//! The functions that a pointer may call.

use super::context::Context;
use super::driver::Invocation;
use super::wording::IS;
use super::{objects, wording};
use crate::code::statics::{object_of, stored_bytes};
use crate::domain::Value;
use crate::finding::Rule;
use crate::ir::{Definition, FunctionId, Operand, SiteKind, Type};
use crate::summary::Complaint;

/// The functions that the pointer may name, with the checks of a call, and whether it may name unknown code.
pub fn callees(cx: &mut Context, callee: &Value, invocation: &Invocation) -> (Vec<FunctionId>, bool) {
    let is_unknown = callee.number_bits().may_be_nonzero();
    let (mut functions, mut mismatched) = (Vec::new(), Vec::new());
    let region = objects::region_among(cx, &callee.targets);
    let may_be_null = callee.near_null || callee.number_bits().may_be_zero();
    let mut fault =
        (may_be_null && !(region.is_some() && objects::is_from_library(cx, callee))).then(|| "null".to_owned());
    if is_unknown || callee.dangling {
        fault = Some("the address of no known function".to_owned());
    }
    for (object, offsets) in callee.targets.addresses() {
        match cx.prepared.site(*object).map(|site| &site.kind) {
            Some(SiteKind::Function(function)) if offsets.may_be_zero() => {
                let (is_usable, is_exact) = matches(cx, *function, invocation);
                if !is_exact {
                    fault =
                        Some(format!("`{}`, whose type does not match the call", cx.program.functions[*function].name));
                }
                if is_usable { &mut functions } else { &mut mismatched }.push(*function);
            }
            Some(SiteKind::Opaque) if region.is_some_and(|region| *object == object_of(region.site)) => {
                let placed = region.into_iter().flat_map(|region| &region.functions);
                functions.extend(placed.filter(|function| matches(cx, **function, invocation).1));
            }
            _ => fault = Some(format!("the address of {}, which is not a function", cx.prepared.object_name(*object))),
        }
    }
    let operand = invocation.call.map(|call| call.callee);
    if fault.is_some() || !matches!(operand, Some(Operand::Constant(_))) {
        cx.check(Rule::InvalidCall, !functions.is_empty() || is_unknown || region.is_some(), fault.is_some(), |cx| {
            let subject =
                wording::operand_name(cx, operand.filter(|operand| matches!(operand, Operand::Value(_))), "the callee");
            Complaint::new(&subject, IS, &fault.unwrap_or_default()).blame(callee)
        });
    }
    if functions.is_empty() {
        functions = mismatched;
    }
    if is_unknown && functions.is_empty() {
        let is_taken = |function: &FunctionId| cx.program.sites[cx.program.functions[*function].site].address_taken;
        let has_body =
            |function: &FunctionId| matches!(cx.program.functions[*function].definition, Definition::Body(_));
        let candidates = cx.program.functions.keys().filter(is_taken).filter(has_body);
        functions = candidates.filter(|function| matches(cx, *function, invocation).1).collect();
    }
    // A library may have put functions of its own in a section.
    (functions, is_unknown || region.is_some())
}

/// Whether the function gets all that it expects, and whether it also expects all that it gets.
fn matches(cx: &Context, function: FunctionId, invocation: &Invocation) -> (bool, bool) {
    let function = &cx.program.functions[function];
    let (signature, Definition::Body(_)) = (&function.signature, &function.definition) else { return (true, true) };
    let Some(call) = invocation.call else {
        let is_usable = signature.parameters.len() <= invocation.arguments.len();
        return (is_usable, is_usable);
    };
    let alike = |own: Type, its: Type| {
        matches!(own, Type::Float(_)) == matches!(its, Type::Float(_))
            && stored_bytes(cx.program, own) == stored_bytes(cx.program, its)
    };
    let gets_all = signature.parameters.len() <= call.arguments.len()
        && signature.parameters.iter().zip(&call.arguments).all(|(parameter, argument)| alike(*parameter, argument.ty));
    let gives_result = signature.result != Type::Void && alike(signature.result, invocation.result);
    let is_usable = gets_all && (gives_result || !invocation.uses_result);
    // Old C calls a function that it has not declared with whatever it likes.
    let is_direct = call.is_direct && matches!(call.callee, Operand::Constant(_));
    let expects_all = (signature.variadic || signature.parameters.len() == call.arguments.len())
        && (gives_result || signature.result == invocation.result);
    let passed = signature.parameters.iter().copied().zip(call.arguments.iter().map(|argument| argument.ty));
    let keeps_pointers = passed
        .chain(gives_result.then_some((signature.result, invocation.result)))
        .all(|(own, its)| (own == Type::Pointer) == (its == Type::Pointer));
    (is_usable, is_usable && (is_direct || expects_all && keeps_pointers))
}
