//! `[function-precision]`: the functions that have a level of their own.

use anyhow::Result;

use super::steps::Editor;
use super::syntax::Name;
use crate::ir::{Definition, FunctionId};

impl Editor<'_> {
    /// The contracts are in place already, since one takes away the body that a level is for.
    pub fn set_precision(&mut self) -> Result<()> {
        for (name, level) in &self.config.function_precision {
            let bodies = self.bodies_named(name)?;
            self.program.function_precision.extend(bodies.into_iter().map(|function| (function, *level)));
        }
        self.program.function_precision.sort_by_key(|(function, _)| *function);
        Ok(())
    }

    /// Never empty. A `static` function may share its name with one that another file only declares.
    fn bodies_named(&self, name: &Name) -> Result<Vec<FunctionId>> {
        let named = self.config.functions_named(name, self.program)?;
        let (bodies, others): (Vec<_>, Vec<_>) = named.into_iter().partition(|id| self.program.body(*id).is_some());
        if !bodies.is_empty() {
            return Ok(bodies);
        }
        let is_modelled = |id: &FunctionId| matches!(self.program.functions[*id].definition, Definition::Model(_));
        let remedy = match others.iter().any(is_modelled) {
            true => ", since a model or this file describes it; remove its precision",
            false => "; add the file that defines it",
        };
        Err(self.config.error(name, format!("`{name}` has no body to analyse{remedy}")))
    }
}
