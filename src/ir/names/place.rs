//! Names the lvalue at an address.

use super::path::{Path, Selector, Span};
use super::text::Text;
use super::{Depth, Names};
use crate::ir::{CType, CTypeId, Constant, Op, Operand, SiteId, SiteKind};

#[derive(Clone, Copy)]
enum Root {
    Site(SiteId),
    /// The path starts with an element of the array that this points into.
    Pointer(Operand),
}

pub(super) struct Place<'a> {
    root: Root,
    pub path: Path<'a>,
}

impl<'a> Names<'a> {
    pub(super) fn place(&self, address: Operand, bytes: Option<u64>, depth: Depth) -> Option<Place<'a>> {
        let depth = depth.deeper()?;
        let (root, span) = self.split_address(address, bytes);
        let path = match root {
            Root::Site(site) => self.path_in_site(site, span),
            Root::Pointer(pointer) => self.path_from_pointer(self.target_type(pointer, depth), span)?,
        };
        Some(Place { root, path })
    }

    /// Follows address arithmetic back to an object, or to a pointer that has a name of its own.
    fn split_address(&self, mut address: Operand, bytes: Option<u64>) -> (Root, Span) {
        let mut span = Span { bytes, ..Span::default() };
        loop {
            if let Some(&Constant::Address { site, offset }) = self.constant(address) {
                span.offset = span.offset.wrapping_add(offset);
                return (Root::Site(site), span);
            }
            match self.op(address) {
                Some(Op::Alloca { site, .. }) => return (Root::Site(*site), span),
                Some(Op::Address { base, offset, indices, .. }) if self.variable(address).is_none() => {
                    span.offset = span.offset.wrapping_add(*offset);
                    span.indices.splice(..0, indices.iter().copied());
                    address = *base;
                }
                _ => return (Root::Pointer(address), span),
            }
        }
    }

    fn path_in_site(&self, site: SiteId, span: Span) -> Path<'a> {
        let site = &self.program.sites[site];
        let is_indexed = site.c_type.is_none() && !span.indices.is_empty();
        let as_array = is_indexed.then(|| self.path_from_pointer(None, span.clone())).flatten();
        as_array.unwrap_or_else(|| self.program.path(site.c_type, site.bytes, span))
    }

    fn path_from_pointer(&self, target: Option<CTypeId>, mut span: Span) -> Option<Path<'a>> {
        let widest_scale = span.indices.iter().map(|(_, scale)| scale.unsigned_abs()).max();
        let size = match target.map(|target| &self.program.c_types[target]) {
            Some(CType::Record { bytes, .. }) => Some(*bytes),
            Some(CType::Array { element_bytes, .. }) => widest_scale.filter(|scale| scale > element_bytes),
            Some(CType::Pointer(_)) => Some(self.program.target.pointer_bytes.into()),
            Some(_) => widest_scale.or(span.bytes),
            None if span.offset == 0 => widest_scale,
            None => return None,
        };
        let element = match size {
            Some(size) => span.enter_element(size)?,
            None => Selector::Element { variables: Vec::new(), constant: 0 },
        };
        let mut path = self.program.path(target, size, span);
        path.selectors.insert(0, element);
        Some(path)
    }

    fn target_type(&self, pointer: Operand, depth: Depth) -> Option<CTypeId> {
        self.pointed_to(self.c_type(pointer, depth)?)
    }

    pub(super) fn pointed_to(&self, pointer_type: CTypeId) -> Option<CTypeId> {
        match self.program.c_types[pointer_type] {
            CType::Pointer(target) => target,
            _ => None,
        }
    }

    pub(super) fn lvalue(&self, place: &Place, depth: Depth) -> Option<Text> {
        let mut selectors = place.path.selectors.as_slice();
        let mut text = match place.root {
            Root::Site(site) => Text::atom(Some(&self.program.sites[site].name).filter(|name| !name.is_empty())?),
            Root::Pointer(pointer) => {
                let pointer = match self.constant(pointer) {
                    Some(Constant::Int { value: 0, .. }) => return None,
                    Some(Constant::Int { value, .. }) => Text::atom(format!("{value:#x}")),
                    _ => self.text(pointer, depth)?,
                };
                match selectors {
                    [Selector::Element { variables, constant: 0 }, rest @ ..] if variables.is_empty() => {
                        if let [Selector::Member(name), rest @ ..] = rest {
                            selectors = rest;
                            pointer.postfix(format!("->{name}"))
                        } else {
                            selectors = rest;
                            pointer.prefix("*")
                        }
                    }
                    _ => pointer,
                }
            }
        };
        for selector in selectors {
            text = text.postfix(match selector {
                Selector::Member(name) => format!(".{name}"),
                Selector::Element { variables, constant } => {
                    let index = self.index(variables, *constant, depth);
                    format!("[{}]", index.as_ref().map_or("...", Text::as_str))
                }
            });
        }
        Some(text)
    }

    fn index(&self, variables: &[Operand], constant: i64, depth: Depth) -> Option<Text> {
        let Some((&first, rest)) = variables.split_first() else { return Some(Text::atom(constant)) };
        let add = |sum: Text, &term| Some(sum.infix("+", self.text(term, depth)?));
        Some(rest.iter().try_fold(self.text(first, depth)?, add)?.plus(constant.into()))
    }

    /// The address itself, such as `&s.count`, `buffer` or `p + i`.
    pub(super) fn address(&self, address: Operand, depth: Depth) -> Option<Text> {
        let place = self.place(address, None, depth).filter(|place| place.path.exact)?;
        if let (Root::Pointer(pointer), [Selector::Element { variables, constant }]) =
            (place.root, place.path.selectors.as_slice())
        {
            let pointer = self.text(pointer, depth)?;
            return Some(match variables.as_slice() {
                [] => pointer.plus((*constant).into()),
                _ => pointer.infix("+", self.index(variables, *constant, depth)?),
            });
        }
        let text = self.lvalue(&place, depth)?;
        let is_array = place.path.c_type.is_some_and(|ty| matches!(self.program.c_types[ty], CType::Array { .. }));
        let is_function =
            matches!(place.root, Root::Site(site) if matches!(self.program.sites[site].kind, SiteKind::Function(_)));
        let is_literal = text.as_str().starts_with('"') && place.path.selectors.is_empty();
        Some(if is_array || is_function || is_literal { text } else { text.prefix("&") })
    }
}
