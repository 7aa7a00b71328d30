//! The calls that a table may make without declaring them.

use crate::ir::Primitive;

/// Calls that take names and not only values, each with its usage.
pub const FORMS: [(&str, &str); 10] = [
    ("defined", "defined(FUNCTION)"),
    ("declares", "declares(SYMBOL)"),
    ("get", "get(address, STRUCT.MEMBER)"),
    ("math", "math(FUNCTION, arguments)"),
    ("offsetof", "offsetof(STRUCT.MEMBER)"),
    ("parameter_bytes", "parameter_bytes(INDEX)` or `parameter_bytes(FUNCTION, INDEX)"),
    ("result_bytes", "result_bytes()` or `result_bytes(FUNCTION)"),
    ("set", "set(address, STRUCT.MEMBER, value)"),
    ("sizeof", "sizeof(STRUCT)` or `sizeof(STRUCT.MEMBER)"),
    ("typedef_bytes", "typedef_bytes(TYPEDEF)"),
];

pub fn is_built_in(name: &str) -> bool {
    Primitive::named(name).is_some() || FORMS.iter().any(|&(form, _)| form == name)
}
