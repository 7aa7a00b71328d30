//! Builds small programs for unit tests.

use cranelift_entity::{EntityRef, PrimaryMap};

use super::{
    CType, CTypeId, Definition, Function, FunctionId, Global, Loc, Member, Program, Signature, Site, SiteId, SiteKind,
    Target, Type,
};

/// A program that defines only `main`.
pub fn program(pointer_bytes: u32) -> Program {
    let mut program = Program {
        target: Target {
            big_endian: false,
            is_linux: false,
            processor: None,
            pointer_bytes,
            int_bytes: pointer_bytes.min(4),
            long_bytes: pointer_bytes.max(4),
            long_double_bytes: 8,
            wchar_bytes: 4,
            heap_alignment: 8,
            va_list: None,
        },
        functions: PrimaryMap::new(),
        sites: PrimaryMap::new(),
        constants: PrimaryMap::new(),
        c_types: PrimaryMap::new(),
        sources: Default::default(),
        entry: FunctionId::new(0),
        handlers: Vec::new(),
        hardware: Default::default(),
        roots: Default::default(),
        constructors: Vec::new(),
        destructors: Vec::new(),
        startup: Vec::new(),
        has_priorities: false,
        survives_bad_accesses: false,
        inputs: Vec::new(),
        thread_end: Vec::new(),
        hidden_checks: Vec::new(),
        initializer_overflows: Vec::new(),
        function_precision: Vec::new(),
    };
    define(&mut program, "main");
    program
}

fn add_site(program: &mut Program, name: &str, kind: SiteKind, bytes: Option<u64>) -> SiteId {
    let name = name.into();
    program.sites.push(Site { name, kind, bytes, alignment: 1, c_type: None, address_taken: false })
}

/// A function of so many pointers that returns a 32-bit integer.
pub fn declare(program: &mut Program, name: &str, parameters: usize) -> FunctionId {
    let site = add_site(program, name, SiteKind::Function(program.functions.next_key()), None);
    program.functions.push(Function {
        name: name.into(),
        site,
        loc: Loc::new(0),
        signature: Signature { parameters: vec![Type::Pointer; parameters], result: Type::Int(32), variadic: false },
        definition: Definition::Unknown,
        maybe_absent: false,
    })
}

pub fn define(program: &mut Program, name: &str) -> FunctionId {
    let function = declare(program, name, 0);
    program.functions[function].definition = Definition::Body(Box::default());
    function
}

pub fn declare_variable(program: &mut Program, name: &str, bytes: u64) -> SiteId {
    let global =
        Global { initializer: None, constant: false, thread_local: false, in_flash: false, maybe_absent: false };
    add_site(program, name, SiteKind::Global(global), Some(bytes))
}

/// A structure whose members have `bytes` each.
pub fn describe_struct(program: &mut Program, names: &[&str], bytes: u64) -> CTypeId {
    let c_type = program.c_types.push(CType::Integer { signed: true });
    let member = |(name, index): (&&str, u64)| Member {
        name: name.to_string(),
        bit_offset: index * bytes * 8,
        bits: bytes * 8,
        c_type,
    };
    let members = names.iter().zip(0..).map(member).collect();
    program.c_types.push(CType::Record { bytes: bytes * names.len() as u64, members })
}
