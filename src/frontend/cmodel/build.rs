//! Compiles a C model for the program's target. The built-in ones are cached.

use std::ffi::OsString;
use std::fs;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::path::Path;
use std::process::Command;
use std::sync::atomic::AtomicBool;

use anyhow::{Context, Result, ensure};
use include_dir::Dir;
use inkwell::module::Module;

use crate::frontend::catalog::ROOT_FILE;
use crate::frontend::clang::{self, Clang};
use crate::frontend::compile::as_operand;
use crate::frontend::reader::Reader;
use crate::frontend::{child, headers};

const FLAGS: [&str; 8] = [
    "-g",
    "-O0",
    "-S",
    "-emit-llvm",
    "-Werror=implicit-function-declaration",
    "-fno-color-diagnostics",
    "-fno-crash-diagnostics",
    "-ferror-limit=5",
];
const MODULE_FLAGS: &str = "!llvm.module.flags = ";

pub struct Builder<'a> {
    clang: Clang,
    triple: String,
    /// The header that tells the model about the program.
    facts: String,
    stop: &'a AtomicBool,
}

impl<'a> Builder<'a> {
    pub fn new(triple: String, facts: String, stop: &'a AtomicBool) -> Result<Self> {
        Ok(Self { clang: Clang::find().context("it is written in C")?, triple, facts, stop })
    }

    /// A user's model gets the flags of the inputs, so that it can include their headers.
    pub fn file<'r>(&self, reader: &'r Reader, source: &Path, arguments: &[OsString]) -> Result<Module<'r>> {
        reader.parse(self.compile(source, arguments)?.as_bytes())
    }

    pub fn embedded<'r>(&self, reader: &'r Reader, folder: &Dir) -> Result<Module<'r>> {
        let key = self.key(folder);
        let cached = headers::cache_folder().map(|cache| cache.join(format!("models/{key:x}.ll")));
        let known = cached.as_deref().and_then(|path| read_sealed(path, key));
        if let Some(module) = known.and_then(|text| reader.parse(text.as_bytes()).ok()) {
            return Ok(module);
        }
        let scratch = headers::scratch_folder()?;
        fs::create_dir(scratch.path().join(folder.path()))?;
        folder.files().try_for_each(|file| fs::write(scratch.path().join(file.path()), file.contents()))?;
        let mut renaming = OsString::from("-fdebug-prefix-map=");
        renaming.extend([scratch.path().as_os_str(), "=runtime-model".as_ref()]);
        let arguments = ["-ffreestanding".into(), "-nostdinc".into(), "-fdebug-compilation-dir=.".into(), renaming];
        let text = self.compile(&scratch.path().join(folder.path()).join(ROOT_FILE), &arguments)?;
        if let Some(Err(error)) =
            cached.map(|path| headers::write_whole(&path, &format!("{}\n{text}", seal(key, &text))))
        {
            tracing::debug!("cannot cache the model: {error:#}");
        }
        reader.parse(text.as_bytes())
    }

    fn key(&self, folder: &Dir) -> u64 {
        let mut hasher = DefaultHasher::new();
        folder.files().for_each(|file| (file.path(), file.contents()).hash(&mut hasher));
        let installed = fs::metadata(&self.clang.path).and_then(|metadata| metadata.modified()).ok();
        (headers::HEADERS, FLAGS, &self.clang.path, installed, &self.triple, &self.facts).hash(&mut hasher);
        hasher.finish()
    }

    /// Yields IR as text.
    fn compile(&self, source: &Path, arguments: &[OsString]) -> Result<String> {
        let scratch = headers::scratch_folder()?;
        let [include, facts, output] = ["include", "facts.h", "model.ll"].map(|name| scratch.path().join(name));
        headers::write_to(&include)?;
        fs::write(&facts, &self.facts)?;
        let mut command = Command::new(&self.clang.path);
        command.args((!self.triple.is_empty()).then(|| format!("--target={}", self.triple)));
        command.args(arguments).args(FLAGS).args(clang::include_flags(&include));
        command.arg("-include").arg(facts).arg("-o").arg(&output).arg(as_operand(source));
        let child::Finished { status, stderr } = child::run(&mut command, self.stop)?;
        ensure!(
            status.success(),
            "clang cannot compile it for `{}` ({status}); mend the model, or give the flags that it needs after `--`\n{}",
            self.triple,
            String::from_utf8_lossy(&stderr).trim_end()
        );
        Ok(without_abi_flags(&String::from_utf8_lossy(&fs::read(output)?)))
    }
}

/// The first line of a cached model. Damaged IR may still parse: LLVM takes zero bytes for blanks.
fn seal(key: u64, text: &str) -> String {
    let mut hasher = DefaultHasher::new();
    (key, text).hash(&mut hasher);
    format!("; checksum {:016x}", hasher.finish())
}

/// `None` unless the file is as it was written for this key.
fn read_sealed(path: &Path, key: u64) -> Option<String> {
    let stored = fs::read_to_string(path).ok()?;
    let (first, text) = stored.split_once('\n')?;
    (first == seal(key, text)).then(|| text.into())
}

/// Flags such as the size of an enumeration would keep the model from linking with a program that has others.
fn without_abi_flags(text: &str) -> String {
    let is_version = |line: &&str| line.starts_with('!') && line.contains("!\"Debug Info Version\"");
    let version = text.lines().find(is_version).and_then(|line| line.split(' ').next()).unwrap_or_default();
    let others: Vec<&str> = text.lines().filter(|line| !line.starts_with(MODULE_FLAGS)).collect();
    format!("{}\n{MODULE_FLAGS}!{{{version}}}\n", others.join("\n"))
}
