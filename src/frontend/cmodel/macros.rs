//! The project's macros that a model asks about, as one of the project's own files sees them.
//!
//! A probe is compiled behind that file and with its flags, so clang evaluates casts, enumerators and `sizeof`.

use std::collections::{BTreeMap, BTreeSet};
use std::ffi::OsString;
use std::fmt::Write;
use std::fs;
use std::path::Path;
use std::sync::atomic::{AtomicBool, Ordering};

use anyhow::Result;

use super::directives::{Directives, subjects, words};
use crate::frontend::clang::Clang;
use crate::frontend::compile::Compiler;
use crate::frontend::input::Input;
use crate::frontend::reader::Reader;
use crate::frontend::request::Request;
use crate::frontend::{headers, llvm};

const QUERIES: [&str; 2] = ["tp_macro", "tp_has_macro"];
/// The name of the file that clang blames for a macro that is no expression starts with this.
const BLAME: &str = "threadproof-macro-";

#[derive(Default)]
pub struct Macros {
    /// `None` for one that is defined, but not as an integer constant.
    pub values: BTreeMap<String, Option<i128>>,
    /// The kernel's functions that a macro gives another name.
    renames: BTreeMap<String, String>,
}

impl Macros {
    /// Those of the first file that defines any. Failing that, of the first whose flags lead to the model's header.
    pub fn find(files: &[&Input], model: &str, request: &Request, stop: &AtomicBool) -> Result<Self> {
        let directives = Directives::of(model);
        let asked: BTreeSet<&str> = subjects(model, &QUERIES).collect();
        if asked.is_empty() || files.is_empty() {
            return Ok(Self::default());
        }
        let scratch = headers::scratch_folder()?;
        let headers = scratch.path().join("include");
        headers::write_to(&headers)?;
        let compiler = Compiler {
            clang: Clang::find()?,
            headers,
            optimization: None,
            arguments: &request.clang_arguments,
            rules: &[],
        };
        let functions = words(model).filter(|word| directives.is_reserved(word)).collect();
        let probe = Probe { compiler, folder: scratch.path(), asked, functions, stop };
        let own = files.iter().map(|file| (*file, None));
        let through_header = directives.configured_by.iter().map(|header| (files[0], Some(*header)));
        for (file, header) in own.chain(through_header) {
            if let Some(macros) = probe.run(file, header)?.filter(|macros| !macros.values.is_empty()) {
                tracing::info!("the model's configuration is that of `{}`", file.path.display());
                return Ok(macros);
            }
        }
        Ok(Self::default())
    }

    /// The name by which the program knows this function of the kernel.
    pub fn name_of<'a>(&'a self, function: &'a str) -> &'a str {
        self.renames.get(function).map_or(function, String::as_str)
    }
}

struct Probe<'a> {
    compiler: Compiler<'a>,
    folder: &'a Path,
    asked: BTreeSet<&'a str>,
    functions: BTreeSet<&'a str>,
    stop: &'a AtomicBool,
}

impl Probe<'_> {
    /// Reads the header in place of the file, if there is one. `None` if that does not compile.
    fn run(&self, file: &Input, header: Option<&str>) -> Result<Option<Macros>> {
        let (source, output) = (self.folder.join("probe.c"), self.folder.join("probe.bc"));
        let path = std::path::absolute(&file.path)?;
        let added: [OsString; 2] = match header {
            Some(_) => ["-iquote".into(), path.parent().unwrap_or(&path).into()],
            None => ["-include".into(), path.into()],
        };
        let probe = Input { path: source.clone(), flags: [&file.flags[..], &added].concat(), ..file.clone() };
        let mut evaluated = self.asked.clone();
        loop {
            fs::write(&source, self.text(header, &evaluated)?)?;
            let Err(error) = self.compiler.compile(&probe, &output, self.stop) else {
                return self.read(&fs::read(&output)?).map(Some);
            };
            if self.stop.load(Ordering::Relaxed) {
                return Err(error);
            }
            let (errors, count) = (format!("{error:#}"), evaluated.len());
            evaluated.retain(|name| !errors.contains(&format!("{BLAME}{name}:")));
            if evaluated.len() == count {
                tracing::debug!("no configuration from `{}`: {errors}", file.path.display());
                return Ok(None);
            }
        }
    }

    fn text(&self, header: Option<&str>, evaluated: &BTreeSet<&str>) -> Result<String> {
        let mut text = header.map(|header| format!("#include \"{header}\"\n")).unwrap_or_default();
        text += "#define TP_QUOTE(...) #__VA_ARGS__\n#define TP_EXPANSION(...) TP_QUOTE(__VA_ARGS__)\n";
        for name in &self.functions {
            writeln!(text, "#ifdef {name}\nconst char tp_name_{name}[] = TP_EXPANSION({name});\n#endif")?;
        }
        for name in &self.asked {
            writeln!(text, "#ifdef {name}\nconst char tp_defined_{name} = 1;\n#line 1 \"{BLAME}{name}\"")?;
            if evaluated.contains(name) {
                writeln!(text, "const char tp_known_{name} = __builtin_constant_p({name});")?;
                writeln!(text, "const long long tp_value_{name} = __builtin_constant_p({name}) ? ({name}) : 0;")?;
            }
            text += "#endif\n";
        }
        Ok(text)
    }

    fn read(&self, bitcode: &[u8]) -> Result<Macros> {
        let reader = Reader::new();
        let module = reader.parse(bitcode)?;
        let answers: BTreeMap<&[u8], _> =
            llvm::globals(&module).filter_map(|global| Some((global.name(), global.initializer()?))).collect();
        let answer = |kind: &str, name: &str| answers.get(format!("tp_{kind}_{name}").as_bytes()).copied();
        let value = |name: &str| {
            answer("known", name).filter(|known| !known.is_zero_constant())?;
            answer("value", name)?.signed_integer()
        };
        let rename = |name: &&str| {
            let text = answer("name", name).filter(|text| !text.is_zero_constant())?.raw_data();
            let other = str::from_utf8(text).ok()?.trim_end_matches('\0');
            (words(other).eq([other]) && other != *name).then(|| (name.to_string(), other.to_owned()))
        };
        let defined = self.asked.iter().filter(|name| answer("defined", name).is_some());
        Ok(Macros {
            values: defined.map(|name| (name.to_string(), value(name))).collect(),
            renames: self.functions.iter().filter_map(rename).collect(),
        })
    }
}
