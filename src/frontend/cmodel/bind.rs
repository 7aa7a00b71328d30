//! Fits a model's functions to the program's declarations of them, whose integers may have other widths.

use std::ffi::CStr;

use anyhow::Result;
use inkwell::attributes::AttributeLoc;
use inkwell::builder::Builder;
use inkwell::module::{Linkage, Module};
use inkwell::types::{BasicTypeEnum, FunctionType};
use inkwell::values::{BasicValue, BasicValueEnum, CallSiteValue, FunctionValue, InstructionValue};

use super::{MARKS, Needs};
use crate::frontend::clang::CHECKED_ATTRIBUTE;
use crate::frontend::link::Unit;
use crate::frontend::lower::MODEL_ATTRIBUTE;
use crate::frontend::reader::Reader;

/// `TP_THREAD_LOCAL` puts a variable there, since clang refuses `_Thread_local` for some targets.
const THREAD_LOCAL_SECTION: &CStr = c"__TP,tp_thread_local";

/// Leaves visible only the functions for which the program lacks a body.
pub fn bind<'a>(reader: &'a Reader, needs: &Needs, model: &Module<'a>) -> Result<()> {
    let defined = || model.get_functions().filter(|function| function.count_basic_blocks() > 0);
    let mut users = Users { reader, parsed: Vec::new() };
    let own: Vec<_> = defined().filter(|function| function.get_linkage() == Linkage::External).collect();
    let names: Vec<_> = own.iter().map(|function| function.get_name().to_string_lossy().into_owned()).collect();
    for (function, name) in own.iter().zip(&names) {
        function.set_linkage(Linkage::Internal);
        function.as_global_value().set_name(&format!("{name}.model"));
    }
    for (function, name) in own.into_iter().zip(&names) {
        for name in [name, needs.macros.name_of(name)].into_iter().filter(|name| model.get_function(name).is_none()) {
            let declared = needs.missing.get(name).map(|unit| users.declaration(unit, name)).transpose()?.flatten();
            export(model, function, name, declared, needs)?;
        }
    }
    let mut lacking: Vec<_> = needs.missing.iter().filter(|(name, _)| needs.is_of_kernel(name)).collect();
    lacking.sort_by_key(|(name, _)| **name);
    for (name, unit) in lacking.into_iter().filter(|(name, _)| model.get_function(name).is_none()) {
        if let Some(declared) = users.declaration(unit, name)? {
            refuse(model, model.add_function(name, called_type(declared), None), needs.model)?;
        }
    }
    MARKS.iter().filter_map(|(mark, _)| model.get_global(mark)).for_each(|mark| mark.set_linkage(Linkage::Internal));
    for variable in model.get_globals().filter(|variable| variable.get_section() == Some(THREAD_LOCAL_SECTION)) {
        variable.set_section(None);
        variable.set_thread_local(true);
    }
    let marks = [MODEL_ATTRIBUTE, CHECKED_ATTRIBUTE].map(|name| model.get_context().create_string_attribute(name, ""));
    for function in defined() {
        marks.iter().for_each(|mark| function.add_attribute(AttributeLoc::Function, *mark));
    }
    Ok(())
}

/// The units that declare what the model gives, each parsed once.
struct Users<'a, 'u> {
    reader: &'a Reader,
    parsed: Vec<(&'u Unit, Module<'a>)>,
}

impl<'a, 'u> Users<'a, 'u> {
    fn declaration(&mut self, unit: &'u Unit, name: &str) -> Result<Option<FunctionValue<'a>>> {
        if let Some((_, module)) = self.parsed.iter().find(|(known, _)| std::ptr::eq(*known, unit)) {
            return Ok(module.get_function(name));
        }
        self.parsed.push((unit, unit.parse(self.reader)?));
        self.declaration(unit, name)
    }
}

fn export<'a>(
    model: &Module<'a>,
    function: FunctionValue<'a>,
    name: &str,
    declared: Option<FunctionValue<'a>>,
    needs: &Needs,
) -> Result<()> {
    // A vector table in assembly, or one with weak defaults, may name the kernel's handlers without lacking them.
    let may_be_handler = function.count_params() == 0 && function.get_type().get_return_type().is_none();
    let declared = declared.or((may_be_handler && needs.kernel.functions.contains(name)).then_some(function));
    let Some((declared, wanted)) = declared.map(|declared| (declared, called_type(declared))) else { return Ok(()) };
    if wanted == function.get_type() && function.get_linkage() == Linkage::Internal {
        function.set_linkage(Linkage::External);
        function.as_global_value().set_name(name);
    } else if fits(wanted, function) {
        forward(model.add_function(name, wanted, None), function, declared)?;
    }
    // Firmware may have a function of its own under the same name, with other parameters. The model gives it no body.
    Ok(())
}

/// Gives `stub` a body that makes the run incomplete.
fn refuse<'a>(model: &Module<'a>, stub: FunctionValue<'a>, model_name: &str) -> Result<()> {
    let (context, name) = (model.get_context(), stub.get_name().to_string_lossy());
    let text = format!("tp_unsupported:`{name}`, which the model `{model_name}` lacks or gives other parameters,");
    let builder = context.create_builder();
    builder.position_at_end(context.append_basic_block(stub, ""));
    builder.build_call(model.add_function(&text, context.void_type().fn_type(&[], false), None), &[], "")?;
    let result = stub.get_type().get_return_type().map(BasicTypeEnum::const_zero);
    builder.build_return(result.as_ref().map(|result| result as &dyn BasicValue))?;
    Ok(())
}

/// A declaration with no prototype says nothing of the parameters, but a call does.
pub fn called_type(declared: FunctionValue<'_>) -> FunctionType<'_> {
    let own = declared.get_type();
    if !own.is_var_arg() || own.count_param_types() > 0 {
        return own;
    }
    let address = declared.as_global_value().as_pointer_value();
    let uses = std::iter::successors(address.get_first_use(), |one| one.get_next_use());
    let instructions = uses.filter_map(|one| InstructionValue::try_from(one.get_user()).ok());
    let mut calls =
        instructions.filter_map(|instruction| CallSiteValue::try_from(instruction).ok().zip(Some(instruction)));
    let is_callee = |call: InstructionValue| {
        call.get_operands().last().flatten().and_then(|callee| callee.value()) == Some(address.into())
    };
    let Some((call, instruction)) = calls.find(|(_, instruction)| is_callee(*instruction)) else { return own };
    let arguments = instruction.get_operands().take(call.count_arguments() as usize);
    let types: Vec<_> = arguments.filter_map(|argument| Some(argument?.value()?.get_type().into())).collect();
    match own.get_return_type() {
        Some(result) => inkwell::types::BasicType::fn_type(&result, &types, false),
        None => own.get_context().void_type().fn_type(&types, false),
    }
}

fn converts(from: BasicTypeEnum, to: BasicTypeEnum) -> bool {
    from == to || from.is_int_type() && to.is_int_type()
}

fn fits(wanted: FunctionType, model: FunctionValue) -> bool {
    let mut parameters = wanted.get_param_types().into_iter().zip(model.get_param_iter());
    let results = model.get_type().get_return_type().zip(wanted.get_return_type());
    wanted.count_param_types() == model.count_params()
        && !model.get_type().is_var_arg()
        && parameters.all(|(given, own)| given.try_into().is_ok_and(|given| converts(given, own.get_type())))
        && results.is_none_or(|(own, wanted)| converts(own, wanted))
}

fn convert<'a>(
    builder: &Builder<'a>,
    value: BasicValueEnum<'a>,
    to: BasicTypeEnum<'a>,
    is_signed: bool,
) -> Result<BasicValueEnum<'a>> {
    Ok(match (value, to) {
        (BasicValueEnum::IntValue(value), BasicTypeEnum::IntType(to)) => {
            let is_signed = is_signed && value.get_type().get_bit_width() > 1;
            builder.build_int_cast_sign_flag(value, to, is_signed, "")?.into()
        }
        _ => value,
    })
}

/// Gives `adapter` a body that calls `model`.
fn forward<'a>(adapter: FunctionValue<'a>, model: FunctionValue<'a>, declared: FunctionValue<'a>) -> Result<()> {
    let context = adapter.get_type().get_context();
    let builder = context.create_builder();
    builder.position_at_end(context.append_basic_block(adapter, ""));
    let zero_extends = inkwell::attributes::Attribute::get_named_enum_kind_id("zeroext");
    let mut arguments = Vec::new();
    for (index, (given, own)) in (0..).zip(adapter.get_param_iter().zip(model.get_param_iter())) {
        let is_unsigned = index < declared.count_params()
            && declared.get_enum_attribute(AttributeLoc::Param(index), zero_extends).is_some();
        arguments.push(convert(&builder, given, own.get_type(), !is_unsigned)?.into());
    }
    let result = builder.build_call(model, &arguments, "")?.try_as_basic_value().basic();
    let result = match (result, adapter.get_type().get_return_type()) {
        (Some(result), Some(wanted)) => Some(convert(&builder, result, wanted, true)?),
        // As where old C calls a `void` function that it has not declared.
        (None, Some(wanted)) => Some(builder.build_load(wanted, builder.build_alloca(wanted, "")?, "")?),
        (_, None) => None,
    };
    builder.build_return(result.as_ref().map(|result| result as &dyn BasicValue))?;
    Ok(())
}
