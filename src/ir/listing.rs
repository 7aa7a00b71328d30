//! The bodies of a program as text, for those who work on the analyzer.

use std::fmt::{self, Display, Formatter};

use cranelift_entity::EntityRef;

use super::{Body, Constant, Definition, Loc, Operand, Program};

impl Display for Program {
    fn fmt(&self, out: &mut Formatter) -> fmt::Result {
        for handler in &self.handlers {
            let line = handler.line.map_or("any".into(), |line| line.to_string());
            let unmasked = if handler.starts_unmasked { ", unmasked" } else { "" };
            writeln!(out, "handler {} on line {line}{unmasked}", self.functions[handler.function].name)?;
        }
        for function in self.constructors.iter().chain(&self.roots.reset) {
            writeln!(out, "start-up {}", self.functions[*function].name)?;
        }
        for sign in &self.roots.signs {
            writeln!(out, "sign {}: {}", self.functions[sign.function].name, sign.reason)?;
        }
        for region in &self.roots.regions {
            let names: Vec<_> = region.symbols.iter().map(|site| &self.sites[*site].name).collect();
            writeln!(out, "linker symbols {names:?}")?;
        }
        for (function, level) in &self.function_precision {
            writeln!(out, "precision {}: {}", self.functions[*function].name, level.name())?;
        }
        for function in self.functions.values() {
            if let Definition::Body(body) = &function.definition {
                writeln!(out, "{}:", function.name)?;
                self.list_body(body, out)?;
            }
        }
        Ok(())
    }
}

impl Program {
    fn list_body(&self, body: &Body, out: &mut Formatter) -> fmt::Result {
        for (id, block) in &body.blocks {
            writeln!(out, "  {id:?} {:?}", block.parameters)?;
            for instruction in &block.instructions {
                let mut operands = Vec::new();
                instruction.op.for_each_operand(|operand| operands.push(operand));
                let result =
                    instruction.result.map(|value| format!("v{}: {:?} = ", value.index(), body.values[value].ty));
                let text = format!("{}{:?}", result.unwrap_or_default(), instruction.op);
                self.list_line(instruction.loc, text, &operands, out)?;
            }
            let mut operands = Vec::new();
            block.terminator.for_each_operand(|operand| operands.push(operand));
            self.list_line(block.terminator_loc, format!("{:?}", block.terminator), &operands, out)?;
        }
        Ok(())
    }

    fn list_line(&self, loc: Loc, text: String, operands: &[Operand], out: &mut Formatter) -> fmt::Result {
        let short = |operand: &Operand| match *operand {
            Operand::Value(value) => format!("v{}", value.index()),
            Operand::Constant(constant) => match &self.constants[constant] {
                Constant::Int { value, .. } => value.to_string(),
                Constant::Address { site, offset } => format!("&{}{offset:+}", self.sites[*site].name),
                other => format!("{other:?}"),
            },
        };
        let text = operands.iter().fold(text, |text, operand| text.replace(&format!("{operand:?}"), &short(operand)));
        writeln!(out, "{:8}  {text}", self.sources.positions[loc].line)
    }
}
