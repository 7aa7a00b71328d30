//! `[threads]` and `[interrupts]`: functions that run though nothing in the program starts them.

use anyhow::Result;

use super::steps::{Editor, equals, int, primitive, run, when};
use super::syntax::Name;
use crate::ir::{Contract, Definition, Expr, Primitive, Step};

impl Editor<'_> {
    pub fn start_threads(&mut self) -> Result<()> {
        let file = &self.config.file;
        if let Some(priority) = file.entry_priority {
            self.at_startup(vec![run(
                Primitive::SetPriority,
                [primitive(Primitive::CurrentThread, []), int(priority), int(0)],
            )]);
        }
        if let Some(start) = &file.start {
            self.config.functions_named(start, self.program)?;
        }
        for (name, thread) in &file.threads {
            let unknown = || primitive(Primitive::Range, [int(i32::MIN), int(i32::MAX)]);
            let (priority, argument) = (thread.priority.map_or_else(unknown, int), primitive(Primitive::Any, []));
            let arguments = [self.body_of(name)?, argument, priority, int(thread.fifo), int(thread.repeats)];
            let spawns = vec![run(Primitive::SpawnTask, arguments); if thread.multiple { 2 } else { 1 }];
            self.launch(name, thread.start.as_ref(), spawns)?;
        }
        for (name, interrupt) in &file.interrupts {
            let spawn = run(Primitive::SpawnInterrupt, [self.body_of(name)?, int(interrupt.priority)]);
            self.launch(name, interrupt.start.as_ref(), vec![spawn])?;
        }
        Ok(())
    }

    fn body_of(&self, name: &Name) -> Result<Expr> {
        let functions = self.config.functions_named(name, self.program)?;
        let fault = match functions[..] {
            [only] if matches!(self.program.functions[only].definition, Definition::Body(_)) => {
                return Ok(Expr::Address(self.program.functions[only].site));
            }
            [_] => format!("`{name}` has no body to run; add the file that defines it"),
            _ => format!("several files define a `static` function `{name}`; rename the one that is meant"),
        };
        Err(self.config.error(name, fault))
    }

    fn launch(&mut self, name: &Name, start: Option<&Name>, spawns: Vec<Step>) -> Result<()> {
        let Some(start) = start.or(self.config.file.start.as_ref()) else {
            self.at_startup(spawns);
            return Ok(());
        };
        let has_started = self.counter(format!("whether {name} has started"), false);
        let place = self.config.place(start.span());
        let assumption = Step::Assumption(format!("what {place} starts does not run before `{start}` is called"));
        let once = when(equals(has_started.get(), int(0)), [vec![has_started.set(int(1))], spawns].concat());
        for function in self.config.functions_named(start, self.program)? {
            self.prepend(function, &[assumption.clone(), once.clone()]);
        }
        Ok(())
    }

    pub fn at_startup(&mut self, steps: Vec<Step>) {
        self.program.startup.push(Contract { steps, ..Contract::default() });
    }
}
