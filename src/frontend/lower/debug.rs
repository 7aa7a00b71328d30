//! Source positions, names and C types, from debug information.

use std::ffi::OsStr;
use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};

use rustc_hash::FxHashMap;

use super::{Lowering, SOURCE_ATTRIBUTE};
use crate::frontend::clang::number_after;
use crate::frontend::llvm::{Node, Value};
use crate::ir::{CType, CTypeId, Declaration, FileId, FunctionId, Loc, Member, Position, SiteId, Variable};

const ARRAY: u16 = 0x01;
const ENUMERATION: u16 = 0x04;
const MEMBER: u16 = 0x0d;
const POINTER: u16 = 0x0f;
const STRUCTURE: u16 = 0x13;
const TYPEDEF: u16 = 0x16;
const UNION: u16 = 0x17;
const BASIC: u16 = 0x24;

/// What has been translated, by node.
#[derive(Default)]
pub struct DebugInfo {
    files: FxHashMap<usize, FileId>,
    types: FxHashMap<usize, CTypeId>,
    expressions: FxHashMap<usize, String>,
}

pub fn text(bytes: &[u8]) -> String {
    String::from_utf8_lossy(bytes).into_owned()
}

fn path(bytes: &[u8]) -> &Path {
    Path::new(OsStr::from_bytes(bytes))
}

impl DebugInfo {
    /// The variable is the value itself, and not something computed from it.
    pub fn is_plain(&mut self, expression: Node) -> bool {
        self.printed(expression).ends_with("()")
    }

    /// The variable is what the value points to.
    pub fn is_dereference(&mut self, expression: Node) -> bool {
        self.printed(expression).ends_with("(DW_OP_deref)")
    }

    fn printed(&mut self, expression: Node) -> &str {
        self.expressions.entry(expression.id()).or_insert_with(|| expression.printed())
    }
}

impl<'m> Lowering<'m> {
    fn file_at(&mut self, path: PathBuf) -> FileId {
        *self.shared.paths.entry(path).or_insert_with_key(|path| self.program.sources.files.push(path.clone()))
    }

    pub(super) fn file(&mut self, file: Node) -> FileId {
        if let Some(known) = self.debug.files.get(&file.id()) {
            return *known;
        }
        let (folder, name) = file.folder_and_file_name();
        let id = self.file_at(path(folder).join(path(name)).components().collect());
        self.debug.files.insert(file.id(), id);
        id
    }

    pub(super) fn function_position(&mut self, id: FunctionId, function: Value<'m>) -> Loc {
        let subprogram = function.subprogram();
        let file = match subprogram.and_then(Node::scope_file) {
            Some(file) => self.file(file),
            None => self.file_at(path(function.function_string_attribute(SOURCE_ATTRIBUTE).unwrap_or_default()).into()),
        };
        let line = subprogram.map_or(0, Node::subprogram_line);
        self.program.sources.positions.push(Position { file, line, column: 0, function: Some(id) })
    }

    pub(super) fn variable(&mut self, variable: Node) -> Variable {
        Variable {
            name: text(variable.variable_name()),
            c_type: variable.variable_type().and_then(|ty| self.c_type(ty)),
        }
    }

    /// Notes which variable the site is, or is a part of.
    pub(super) fn declare(&mut self, site: SiteId, variable: Node, expression: Option<Node>) {
        let Some((file, line)) = variable.declared_at() else { return };
        let expression = expression.filter(|expression| !self.debug.is_plain(*expression)).map(Node::printed);
        let bit_offset = expression.as_ref().and_then(|text| number_after(text, "DW_OP_LLVM_fragment, "));
        let declaration = Declaration {
            variable: text(variable.variable_name()),
            file: self.file(file),
            line,
            offset: bit_offset.map_or(0, |bits| u64::from(bits / 8)),
            is_encoded: expression.is_some_and(|text| text.contains("DW_OP_stack_value")),
        };
        if bit_offset.is_some()
            && let Some((c_type, bytes)) = self.program.sites[site].c_type.take().zip(self.program.sites[site].bytes)
        {
            let member = self.program.member_path(c_type, declaration.offset, bytes);
            self.program.sites[site].name += &member;
        }
        self.program.sources.declarations.insert(site, declaration);
    }

    pub(super) fn note_typedef(&mut self, ty: Node) {
        let bits = Some(ty).filter(|ty| ty.tag() == TYPEDEF).and_then(Node::underlying).map_or(0, Node::type_bits);
        if bits > 0 {
            let known = self.program.sources.typedef_bytes.entry(text(ty.type_name())).or_insert(bits / 8);
            *known = (bits / 8).min(*known);
        }
    }

    fn c_type(&mut self, ty: Node) -> Option<CTypeId> {
        self.note_typedef(ty);
        let ty = ty.underlying()?;
        if let Some(known) = self.debug.types.get(&ty.id()) {
            return Some(*known);
        }
        // The id comes first, since a type may refer to itself.
        let id = self.program.c_types.push(CType::Other);
        self.debug.types.insert(ty.id(), id);
        self.program.c_types[id] = self.describe_type(ty).unwrap_or(CType::Other);
        Some(id)
    }

    fn describe_type(&mut self, ty: Node) -> Option<CType> {
        Some(match ty.tag() {
            BASIC => match ty.printed().rsplit_once("DW_ATE_")?.1 {
                encoding if encoding.starts_with("signed") => CType::Integer { signed: true },
                encoding if encoding.contains("float") => CType::Other,
                _ => CType::Integer { signed: false },
            },
            ENUMERATION => self.describe_type(ty.base_type()?.underlying().filter(|base| base.tag() == BASIC)?)?,
            POINTER => CType::Pointer(ty.base_type().and_then(|base| self.c_type(base))),
            ARRAY => {
                self.note_typedef(ty.base_type()?);
                let base = ty.base_type()?.underlying()?;
                let mut array = (self.c_type(base)?, base.type_bits() / 8);
                for length in ty.dimensions().into_iter().skip(1).rev() {
                    let inner = self.program.c_types.push(CType::Array { element: array.0, element_bytes: array.1 });
                    array = (inner, array.1.checked_mul(length?)?);
                }
                CType::Array { element: array.0, element_bytes: array.1 }
            }
            STRUCTURE | UNION => {
                let describe = |member: Node| {
                    Some(Member {
                        name: text(member.type_name()),
                        bit_offset: member.member_bit_offset(),
                        bits: member.type_bits(),
                        c_type: self.c_type(member.base_type()?)?,
                    })
                };
                let members = ty.members().filter(|member| member.tag() == MEMBER).filter_map(describe).collect();
                CType::Record { bytes: ty.type_bits() / 8, members }
            }
            _ => return None,
        })
    }
}
