//! `[registers]`: device registers that keep what is written to them, or whose bits enable a handler.

use anyhow::Result;

use super::inputs::number;
use super::steps::{Editor, equals, int, primitive, run};
use super::syntax::{self, Name};
use crate::ir::{BinaryOp, Contract, Expr, Parameter, Primitive, Processor, Register, Step};

/// The lines that stand for enable bits lie past those of any interrupt controller.
const FIRST_LINE: u16 = 0x8000;
const OFFSET: Expr = Expr::Variable(0);
const BYTES: Expr = Expr::Variable(1);
const VALUE: Expr = Expr::Variable(2);

/// `whole` for an access of exactly the register, and `partial` for any other that touches it.
fn by_extent(bytes: u64, whole: Vec<Step>, partial: Vec<Step>) -> Step {
    let by_size = Step::If(equals(BYTES, int(bytes)), whole, partial.clone());
    Step::If(equals(OFFSET, int(0)), vec![by_size], partial)
}

impl Editor<'_> {
    pub fn describe_registers(&mut self) -> Result<()> {
        for (name, register) in &self.config.file.registers {
            let word = self.program.target.processor.map_or(4, Processor::word_bytes);
            let bytes = register.bytes.map_or(word, u64::from);
            let first = number(name.get_ref()).map_err(|error| self.config.error(name, error))?;
            let fault = match register {
                _ if first.checked_add(bytes).is_none() => "no register lies at this address",
                _ if !matches!(bytes, 1 | 2 | 4) => "a register has 1, 2 or 4 `bytes`",
                syntax::Register { reads_back: false, reset: Some(_), .. } => "`reset` needs `reads-back = true`",
                _ if !register.reads_back && register.enables.is_empty() => "add the key `reads-back` or `enables`",
                _ => "",
            };
            if !fault.is_empty() {
                return Err(self.config.error(name, fault));
            }
            if register.reads_back {
                self.read_back(name, (first, bytes), register.reset);
            }
            for (handler, bits) in &register.enables {
                self.tie(handler, (first, bytes), bits)?;
            }
        }
        Ok(())
    }

    fn add_register(&mut self, (first, bytes): (u64, u64), is_write: bool, steps: Vec<Step>) {
        let variables = 2 + usize::from(is_write);
        let contract = Contract {
            parameters: vec![Parameter { unsigned: false }; variables],
            variables,
            steps,
            reads_flash: false,
        };
        self.program.hardware.registers.push(Register { first, bytes, is_write, contract, is_core: false });
    }

    fn read_back(&mut self, name: &Name, place: (u64, u64), reset: Option<u32>) {
        let (kept, any) = (self.counter(format!("the register at {name}"), false), || primitive(Primitive::Any, []));
        self.at_startup(vec![kept.set(reset.map_or_else(any, int))]);
        let line = self.config.place(name.span());
        let assumption =
            Step::Assumption(format!("the register at {name} reads back what was written, as {line} says"));
        self.add_register(place, true, vec![by_extent(place.1, vec![kept.set(VALUE)], vec![kept.set(any())])]);
        self.add_register(
            place,
            false,
            vec![by_extent(place.1, vec![assumption, Step::Return(kept.get())], Vec::new())],
        );
    }

    fn tie(&mut self, handler: &Name, place: (u64, u64), bits: &[u8]) -> Result<()> {
        let named = self.config.functions_named(handler, self.program)?;
        let function = self.program.handlers.iter().map(|one| one.function).find(|one| named.contains(one));
        let second_lines = &mut self.program.hardware.second_lines;
        let function = match function {
            None => Err(format!("`{handler}` is no handler that the vector table, its name or an attribute shows")),
            Some(function) if second_lines.iter().any(|(known, _)| *known == function) => {
                Err(format!("`{handler}` is tied to another register too; remove both if either can enable it"))
            }
            _ if bits.is_empty() || bits.iter().any(|bit| u64::from(*bit) >= 8 * place.1) => {
                Err(format!("list the bits that enable `{handler}`, each from 0 to {}", 8 * place.1 - 1))
            }
            Some(function) => Ok(function),
        };
        let function = function.map_err(|fault| self.config.error(handler, fault))?;
        let line = FIRST_LINE + second_lines.len() as u16;
        second_lines.push((function, line));
        let mask = bits.iter().fold(0u32, |mask, bit| mask | 1 << bit);
        let enable = run(Primitive::EnableLines, [int(line), int(1)]);
        let is_set = || Expr::Binary(BinaryOp::And, VALUE.into(), int(mask).into());
        // A value that may have one of the bits enables the line, and only one that has none disables it.
        let may_enable = run(Primitive::EnableLines, [int(line), primitive(Primitive::Min, [is_set(), int(1)])]);
        let must_disable = run(Primitive::DisableLines, [int(line), equals(is_set(), int(0))]);
        self.add_register(place, true, vec![by_extent(place.1, vec![may_enable, must_disable], vec![enable])]);
        let line = self.config.place(handler.span());
        self.at_startup(vec![Step::Assumption(format!(
            "`{handler}` runs only while one of the bits that {line} names is set, and none is set at reset"
        ))]);
        Ok(())
    }
}
