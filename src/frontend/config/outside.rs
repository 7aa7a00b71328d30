//! `never-runs` and `call-backs`: what becomes of the functions that code outside the program could call.

use anyhow::Result;

use super::Config;
use super::syntax::Name;
use crate::ir::{FunctionId, Program};

pub fn declare(config: &Config, program: &mut Program) -> Result<()> {
    let file = &config.file;
    if let Some(name) = file.never_runs.iter().find(|name| config.roots().any(|root| root == name.get_ref())) {
        return Err(config.error(name, format!("`{name}` is listed as a thread or an interrupt too; remove one")));
    }
    for name in file.threads.keys().chain(file.interrupts.keys()) {
        let functions = config.functions_named(name, program)?;
        program.roots.kept.extend(functions.iter().map(|id| program.functions[*id].site));
        program.roots.accounted.extend(functions);
    }
    for name in &file.never_runs {
        let functions = assume(config, program, name, "neither the hardware nor unknown code ever starts")?;
        program.roots.accounted.extend(functions);
    }
    for name in &file.call_backs {
        let functions =
            assume(config, program, name, "only during the call that gets its address does unknown code run")?;
        program.roots.call_backs.extend(functions);
    }
    Ok(())
}

fn assume(config: &Config, program: &mut Program, name: &Name, clause: &str) -> Result<Vec<FunctionId>> {
    let functions = config.functions_named(name, program)?;
    if functions.contains(&program.entry) {
        return Err(config.error(name, format!("`{name}` is the entry function; remove it from this list")));
    }
    program.hidden_checks.push(format!("{clause} `{name}`, as {} says", config.place(name.span())));
    Ok(functions)
}
