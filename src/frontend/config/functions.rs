//! `[functions]`: what a function reads, writes and returns.

use anyhow::Result;

use super::steps::{Editor, int, primitive, run};
use super::syntax::{Buffer, Function, Name};
use crate::ir::{Bounds, Expr, FunctionId, Primitive, Step, Type};

impl Editor<'_> {
    pub fn describe_functions(&mut self) -> Result<()> {
        for (name, function) in &self.config.file.functions {
            self.replace(name, "keeps to its contract", |this, id| this.steps_of(name, function, id))?;
        }
        Ok(())
    }

    fn steps_of(&self, name: &Name, function: &Function, id: FunctionId) -> Result<Vec<Step>> {
        let mut accesses = Vec::new();
        for (access, buffers) in [(Primitive::Read, &function.reads), (Primitive::Write, &function.writes)] {
            for buffer in buffers {
                accesses.push(run(access, self.extent(buffer, id)?));
            }
        }
        let mut steps = accesses.clone();
        if function.blocks.unwrap_or(true) {
            // It may use its buffers on either side of the wait.
            steps.push(run(Primitive::Block, []));
            steps.extend(accesses);
        }
        if function.never_returns {
            steps.push(run(Primitive::Stop, []));
        }
        if let Some(bounds) = function.returns {
            steps.push(Step::Return(self.result_within(bounds.0, name, id)?));
        }
        Ok(steps)
    }

    fn extent(&self, buffer: &Buffer, id: FunctionId) -> Result<[Expr; 2]> {
        let (address, Type::Pointer) = self.argument(id, &buffer.argument)? else {
            return Err(self.config.error(&buffer.argument, format!("argument {} is not a pointer", buffer.argument)));
        };
        let bytes = match (buffer.bytes, &buffer.size_argument) {
            (Some(bytes), None) => int(bytes),
            (None, Some(position)) => match self.argument(id, position)? {
                (size, Type::Int(_)) => size,
                _ => return Err(self.config.error(position, format!("argument {position} is not an integer"))),
            },
            _ => return Err(self.config.error(&buffer.argument, "a buffer needs either `bytes` or `size-argument`")),
        };
        Ok([address, bytes])
    }

    fn result_within(&self, bounds: Bounds, name: &Name, id: FunctionId) -> Result<Expr> {
        let bounds = match self.program.functions[id].signature.result {
            Type::Float(_) => [bounds.floats.0, bounds.floats.1].map(Expr::Float),
            Type::Int(bits) => <[i128; 2]>::from(bounds.as_integers(bits, None).ok_or_else(|| {
                self.config
                    .error(name, format!("`{name}` returns a {bits}-bit integer, which cannot have these bounds"))
            })?)
            .map(int),
            _ => return Err(self.config.error(name, format!("`{name}` returns no number; remove `returns`"))),
        };
        Ok(primitive(Primitive::Range, bounds))
    }
}
