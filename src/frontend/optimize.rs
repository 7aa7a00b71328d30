//! The flags that compile C as it ships, in place of those that make it best for analysis.

use std::collections::BTreeSet;
use std::ffi::OsString;
use std::fs;
use std::path::Path;
use std::process::Command;
use std::sync::atomic::AtomicBool;

use anyhow::Result;

use super::child;
use super::model::Intercepts;

pub struct Optimization {
    flags: Vec<String>,
    intercepts: Intercepts,
}

impl Optimization {
    /// `flags` and `models` are the values of `--optimized` and `--model`.
    pub fn new(flags: &[String], models: &[String]) -> Result<Self> {
        Ok(Self { flags: flags.into(), intercepts: Intercepts::of(models)? })
    }

    /// `command` has all else that it takes to compile the source. `scratch` is a path that may be written.
    pub fn add_flags(&self, command: &mut Command, scratch: &Path, stop: &AtomicBool) -> Result<()> {
        command.arg("-O2").args(&self.flags).args(["-g", "-fno-eliminate-unused-debug-types"]);
        if !self.intercepts.is_empty() {
            let kept = self.keep_intercepted_calls(command, scratch, stop)?;
            command.args(kept);
        }
        Ok(())
    }

    fn keep_intercepted_calls(&self, command: &Command, scratch: &Path, stop: &AtomicBool) -> Result<Vec<OsString>> {
        let mut preprocess = Command::new(command.get_program());
        preprocess.args(command.get_args()).args(["-E", "-o"]).arg(scratch);
        preprocess.current_dir(command.get_current_dir().unwrap_or(".".as_ref()));
        // If this fails, so does the compilation, which tells why.
        child::run(&mut preprocess, stop)?;
        let mut text = fs::read(scratch).unwrap_or_default();
        // clang leaves a file that is preprocessed already as it is, and writes nothing.
        let sources = command.get_args().filter(|path| Path::new(path).extension().is_some_and(|end| end == "i"));
        sources.for_each(|source| text.extend(fs::read(source).unwrap_or_default()));
        let text = String::from_utf8_lossy(&text);
        let names: BTreeSet<&str> = text.split(|c: char| !c.is_alphanumeric() && c != '_' && c != '$').collect();
        let forced = names.into_iter().flat_map(|name| {
            self.intercepts.attributes(name).iter().map(move |attribute| format!("-force-attribute={name}:{attribute}"))
        });
        Ok(forced.flat_map(|option| ["-mllvm".into(), option.into()]).collect())
    }
}
