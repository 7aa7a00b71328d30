//! Follows a routine's branches, to tell which other files' symbols it uses.

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Item, Listing};

const JUMPS: [&str; 7] = ["b", "j", "jmp", "rjmp", "tail", "br", "bra"];
const RETURNS: [&str; 8] = ["bx", "jr", "ret", "reti", "mret", "retq", "eret", "rts"];
const CALLS: [&str; 8] = ["bl", "blx", "blr", "call", "rcall", "jal", "jalr", "callq"];
const IDLE: [&str; 6] = ["nop", "wfi", "wfe", "bkpt", "ebreak", "sleep"];

#[derive(Default)]
pub struct Routine<'a> {
    /// The names that it uses and that the file does not define for good, in the order in which it comes to them.
    pub names: Vec<&'a str>,
    /// Those of them that it calls or jumps to.
    pub calls: Vec<&'a str>,
    /// It only loops or returns.
    pub is_idle: bool,
    /// All it does is to jump to this symbol.
    pub forwards_to: Option<&'a str>,
}

impl Listing {
    /// `is_elsewhere` tells whether another file defines a name. No path goes on after a name that `is_last` accepts.
    pub fn routine(
        &self,
        label: &str,
        is_elsewhere: &dyn Fn(&str) -> bool,
        is_last: &dyn Fn(&str) -> bool,
    ) -> Option<Routine<'_>> {
        let start = *self.labels.get(self.unaliased(label))?;
        let mut routine = Routine { is_idle: true, forwards_to: self.forwarded(start), ..Routine::default() };
        let (mut waiting, mut seen) = (vec![start], FxHashSet::default());
        // The last name that each register was loaded with.
        let mut loaded = FxHashMap::default();
        while let Some(index) = waiting.pop() {
            let (mnemonic, operands) = match self.items.get(index).filter(|_| seen.insert(index)) {
                Some(Item::Instruction { mnemonic, operands }) => (mnemonic.as_str(), operands),
                Some(item @ (Item::Label(_) | Item::Unknown)) => {
                    routine.is_idle &= *item != Item::Unknown;
                    waiting.push(index + 1);
                    continue;
                }
                _ => continue,
            };
            let branches = CALLS.contains(&mnemonic)
                || JUMPS.contains(&mnemonic)
                || mnemonic.starts_with(['b', 'j'])
                || mnemonic.starts_with("cb");
            let mut names: Vec<&str> = operands.iter().filter_map(|operand| self.through_literal(operand)).collect();
            match names[..] {
                _ if branches => names.iter_mut().for_each(|name| *name = loaded.get(name).copied().unwrap_or(name)),
                [register, .., name] => _ = loaded.insert(register, name),
                _ => {}
            }
            let (mut targets, mut is_end) = (Vec::new(), false);
            for name in names {
                match self.target(name, index).filter(|_| !(self.gives_way(name) && is_elsewhere(name))) {
                    Some(target) => targets.extend(branches.then_some(target)),
                    None => {
                        let name = if is_elsewhere(name) { name } else { self.unaliased(name) };
                        is_end |= branches && is_last(name);
                        routine.names.push(name);
                        routine.calls.extend(branches.then_some(name));
                    }
                }
            }
            let returns = RETURNS.contains(&mnemonic) || mnemonic == "pop" && operands.iter().any(|one| one == "pc");
            let is_plain_return = returns && operands.iter().all(|one| one.eq_ignore_ascii_case("lr"));
            let jumps = JUMPS.contains(&mnemonic);
            routine.is_idle &= is_plain_return || jumps && !targets.is_empty() || IDLE.contains(&mnemonic);
            let next = (!jumps && !returns && !is_end).then_some(index + 1);
            // A subroutine runs before what follows its call, and a branch mostly skips what follows it.
            if CALLS.contains(&mnemonic) {
                waiting.extend(next.into_iter().chain(targets));
            } else {
                waiting.extend(targets.into_iter().chain(next));
            }
        }
        Some(routine)
    }

    /// The name, or the symbol in the word that it labels.
    fn through_literal<'a>(&'a self, name: &'a str) -> Option<&'a str> {
        match self.labels.get(name).and_then(|label| self.items.get(label + 1)) {
            Some(Item::Word(symbol)) => symbol.as_deref(),
            _ => Some(name),
        }
    }

    /// Where a name leads that stands in the item at `from`.
    fn target(&self, name: &str, from: usize) -> Option<usize> {
        let numbered = |suffix| name.strip_suffix(suffix).filter(|digits| digits.parse::<u32>().is_ok());
        let is_label = |index: &usize, digits: &str| matches!(&self.items[*index], Item::Label(own) if own == digits);
        match (numbered('b'), numbered('f')) {
            _ if name == "." || name == "$" => Some(from),
            (Some(digits), _) => (0..from).rev().find(|index| is_label(index, digits)),
            (_, Some(digits)) => (from..self.items.len()).find(|index| is_label(index, digits)),
            _ => self.labels.get(self.unaliased(name)).copied(),
        }
    }

    /// Knows `b f`, and `ldr r0, =f` with `bx r0`.
    fn forwarded(&self, start: usize) -> Option<&str> {
        let mut code = self.items[start..].iter().filter(|item| !matches!(item, Item::Label(_)));
        let mut next = || match code.next()? {
            Item::Instruction { mnemonic, operands } => Some((mnemonic.as_str(), operands.as_slice())),
            _ => None,
        };
        let target = match (next()?, next()) {
            (("b", [target]), _) => target,
            (("ldr", [register, literal]), Some(("bx", [same]))) if register == same => {
                self.through_literal(literal)?
            }
            _ => return None,
        };
        Some(target).filter(|name| self.gives_way(name) && (self.defines(name) || self.target(name, start).is_none()))
    }
}
