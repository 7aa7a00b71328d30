//! `[inputs]`: the values that the world outside leaves in variables and device registers.

use anyhow::{Context, Result, bail, ensure};

use super::Config;
use crate::frontend::text::suggestion;
use crate::ir::{Bounds, CType, CTypeId, Global, InputPlace, InputRange, Member, Program, SiteId, SiteKind};

/// Each element of an array of structures is a range of its own.
const MOST_ELEMENTS: u64 = 4096;

pub fn declare(config: &Config, program: &mut Program) -> Result<()> {
    for (name, bounds) in &config.file.inputs {
        let (key, bounds) = (name.get_ref(), bounds.0);
        let assumption = format!("`{key}` stays in {bounds}, as {} says", config.place(name.span()));
        for place in places(program, key, bounds).map_err(|error| config.error(name, error))? {
            program.inputs.push(InputRange { place, bounds, assumption: assumption.clone() });
        }
    }
    Ok(())
}

pub fn number(text: &str) -> Result<u64> {
    let digits = text.trim().replace('_', "").to_lowercase();
    let parsed = digits.strip_prefix("0x").map_or_else(|| digits.parse(), |hex| u64::from_str_radix(hex, 16));
    parsed.ok().with_context(|| format!("`{text}` is not a number; write one such as 0x40001000"))
}

fn places(program: &Program, key: &str, bounds: Bounds) -> Result<Vec<InputPlace>> {
    if key.starts_with(|first: char| first.is_ascii_digit()) {
        return Ok(vec![InputPlace::Address(number(key)?)]);
    }
    let (path, offset) = key.split_once('+').map_or((key, None), |(path, offset)| (path.trim(), Some(offset)));
    let path: Vec<&str> = path.split('.').collect();
    let (id, global) = variable(program, path[0])?;
    let site = &program.sites[id];
    if global.initializer.is_none() {
        ensure!(
            path.len() == 1,
            "`{0}` is only declared, so its members are not known; give an offset, as in \"{0}+4\"",
            path[0]
        );
        return Ok(vec![InputPlace::Declared(id, offset.map(number).transpose()?)]);
    }
    ensure!(offset.is_none(), "`{0}` is defined in the program; name its member, as in \"{0}.level\"", path[0]);
    let c_type = site.c_type.with_context(|| format!("the type of `{}` is not known; compile it with -g", path[0]))?;
    let mut walk = Walk { program, site: id, bounds, places: Vec::new() };
    walk.enter(c_type, Part { offset: 0, bytes: site.bytes.unwrap_or(0), count: 1 }, &path[1..])?;
    Ok(walk.places)
}

fn variable<'a>(program: &'a Program, name: &str) -> Result<(SiteId, &'a Global)> {
    let globals = || {
        program.sites.iter().filter_map(|(id, site)| match &site.kind {
            SiteKind::Global(global) => Some((id, site.name.as_str(), global)),
            _ => None,
        })
    };
    match globals().filter(|(_, own, _)| *own == name).collect::<Vec<_>>()[..] {
        [(id, _, global)] => Ok((id, global)),
        [] => {
            let remedy = suggestion(name, globals().map(|(_, own, _)| own));
            bail!(
                "the program uses no global variable `{name}`{}",
                remedy.as_deref().unwrap_or("; for a macro, give the address")
            )
        }
        _ => bail!("the program has several `static` variables `{name}`; rename the one that is meant"),
    }
}

/// `count` adjacent things of `bytes` each.
#[derive(Clone, Copy)]
struct Part {
    offset: u64,
    bytes: u64,
    count: u64,
}

/// Follows a path of members through every element of the arrays on its way.
struct Walk<'a> {
    program: &'a Program,
    site: SiteId,
    bounds: Bounds,
    places: Vec<InputPlace>,
}

impl Walk<'_> {
    fn enter(&mut self, c_type: CTypeId, part: Part, path: &[&str]) -> Result<()> {
        let Part { offset, bytes, count } = part;
        let is_float = match (&self.program.c_types[c_type], path) {
            (&CType::Array { element, element_bytes }, _) => {
                let count = (bytes * count).checked_div(element_bytes).unwrap_or(0);
                return self.enter(element, Part { offset, bytes: element_bytes, count }, path);
            }
            (CType::Record { members, .. }, [name, rest @ ..]) => return self.enter_member(members, part, name, rest),
            (CType::Record { .. }, []) => {
                bail!("this is a structure; name its member, in quotes, as in \"sensor.level\"")
            }
            (_, [name, ..]) => bail!("there is no member `{name}`, since what comes before it is no structure"),
            (&CType::Integer { signed }, []) if bytes <= 16 => {
                let kind = if signed { "a signed" } else { "an unsigned" };
                let fits = self.bounds.as_integers(bytes as u32 * 8, Some(signed)).is_some();
                ensure!(fits, "this is {kind} {}-bit integer, which cannot have these bounds", bytes * 8);
                false
            }
            (CType::Other, []) if matches!(bytes, 4 | 8) => true,
            _ => bail!("only an integer, a `float` or a `double` can have a range"),
        };
        self.places.extend((count > 0).then_some(InputPlace::Defined {
            site: self.site,
            offset,
            bytes,
            count,
            is_float,
        }));
        Ok(())
    }

    fn enter_member(&mut self, members: &[Member], part: Part, name: &str, rest: &[&str]) -> Result<()> {
        let all = self.named_members(members, 0);
        let Some((member, bit_offset)) = all.iter().find(|(member, _)| member.name == name) else {
            let remedy = suggestion(name, all.iter().map(|(member, _)| member.name.as_str()));
            bail!("there is no member `{name}`{}", remedy.unwrap_or_default())
        };
        let is_whole_bytes = bit_offset.is_multiple_of(8) && member.bits.is_multiple_of(8);
        ensure!(is_whole_bytes, "`{name}` is a bit-field; give the range of a whole member");
        for index in 0..part.count {
            ensure!(
                (self.places.len() as u64).max(index) < MOST_ELEMENTS,
                "this names more than {MOST_ELEMENTS} members"
            );
            let offset = part.offset + index * part.bytes + bit_offset / 8;
            self.enter(member.c_type, Part { offset, bytes: member.bits / 8, count: 1 }, rest)?;
        }
        Ok(())
    }

    /// With those of anonymous structures and unions, each at its offset in bits.
    fn named_members<'m>(&self, members: &'m [Member], base: u64) -> Vec<(&'m Member, u64)>
    where
        Self: 'm,
    {
        let program = self.program;
        let flatten = |member: &'m Member| match &program.c_types[member.c_type] {
            CType::Record { members, .. } if member.name.is_empty() => {
                self.named_members(members, base + member.bit_offset)
            }
            _ => vec![(member, base + member.bit_offset)],
        };
        members.iter().flat_map(flatten).collect()
    }
}
