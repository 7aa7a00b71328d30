//! Turns a command into the clang flags that give its source the same meaning, or names what stands in the way.

use std::collections::BTreeSet;
use std::ffi::{OsStr, OsString};
use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};

use anyhow::{Result, ensure};

use super::entry::Entry;
use super::forced;
use super::options::{self, Argument};
use super::paths::{PathMap, from_elsewhere};
use super::toolchain::Family;
use super::words::Site;
use crate::frontend::premise::Premise;
use crate::frontend::text::matches_pattern;

/// In the order in which a compiler searches them.
const FOLDER_FLAGS: [&str; 4] = ["-iquote", "-I", "-isystem", "-idirafter"];
/// The specs of C libraries and of distributions. Any other may add options that we cannot see.
const KNOWN_SPECS: &str = "nano.specs nosys.specs rdimon.specs rdpmon.specs picolibc.specs semihost.specs \
    /usr/lib/rpm/redhat/redhat-* /usr/share/dpkg/*";
/// What a command may name besides its own source: the other inputs of a compiler that also links.
const OPERAND_EXTENSIONS: &str = "c i h s sx asm cc cpp cxx o obj a lib so ld";

#[derive(Default)]
pub struct Translation {
    pub flags: Vec<OsString>,
    /// They give `__FILE__` the build's spelling.
    pub spellings: Vec<OsString>,
    /// The flags that change no meaning in a file that lacks some construct.
    pub premises: Vec<(String, Premise)>,
    /// They might change the meaning, and have no translation.
    pub unknown: Vec<String>,
    /// By `--drop-flag`.
    pub dropped: Vec<String>,
}

pub fn translate(entry: &Entry, entries: &[Entry], map: &PathMap) -> Result<Translation> {
    let (arguments, site) = (&entry.command()?.arguments, entry.site(map));
    let mut translator = Translator { site, translation: Translation::default(), folders: Vec::new(), prefix: "" };
    let mut harmless = Vec::new();
    for argument in arguments {
        let Translation { flags, unknown, dropped, premises, .. } = &mut translator.translation;
        match argument {
            Argument::Pair(option, value) => {
                if !translator.add_pair(option, value)? {
                    harmless.push(format!("{option} {value}"));
                }
            }
            Argument::Kept(flag) => flags.push(flag.into()),
            Argument::Renamed(_, meaning) => flags.extend(meaning.split_whitespace().map(OsString::from)),
            Argument::Macros(flag) | Argument::Harmless(flag) => harmless.push(flag.clone()),
            Argument::Dropped(flag) => dropped.push(flag.clone()),
            Argument::Operand(name) if *name == entry.operand || is_input(name) => {}
            Argument::Unknown(flag) | Argument::Operand(flag) => match Premise::of(flag) {
                Some(premise) => premises.push((flag.clone(), premise)),
                None => unknown.push(flag.clone()),
            },
        }
    }
    tracing::info!("dropped for `{}`: {}", entry.file.display(), harmless.join(" "));
    translator.demote_system_folders(entry.command()?.toolchain.family);
    translator.add_forced(arguments, entry, entries)?;
    translator.add_spellings(arguments, entry);
    Ok(translator.translation)
}

fn is_input(name: &str) -> bool {
    let is_known = |end: &str| OPERAND_EXTENSIONS.split(' ').any(|known| known.eq_ignore_ascii_case(end));
    // Such a word is more likely a flag of Microsoft's, as in `/FIconfig.h`.
    let is_flag = name.starts_with('/') && !Path::new(name).parent().is_some_and(|up| up.exists() && up != "/");
    !is_flag && (name.contains(".so.") || name.rsplit_once('.').is_some_and(|(_, end)| is_known(end)))
}

struct Folder {
    flag: &'static str,
    path: PathBuf,
    written: String,
}

struct Translator<'a> {
    site: Site<'a>,
    translation: Translation,
    folders: Vec<Folder>,
    /// The value of `-iprefix`.
    prefix: &'a str,
}

impl<'a> Translator<'a> {
    /// False if the option changes no meaning.
    fn add_pair(&mut self, option: &'static str, value: &'a str) -> Result<bool> {
        match option {
            // Its wrappers check less than the analysis does, and would move findings into the library's headers.
            "-D" | "-U" if value.starts_with("_FORTIFY_SOURCE") => return Ok(false),
            "-D" | "-U" | "--target" => self.push(option, value),
            "-I" if value == "-" => self.translation.unknown.push("-I-".into()),
            "-I" | "-iquote" | "-isystem" | "-idirafter" => self.add_folder(option, value)?,
            "-iprefix" => self.prefix = value,
            "-iwithprefix" if !self.prefix.is_empty() => self.add_folder("-isystem", &[self.prefix, value].concat())?,
            "-iwithprefixbefore" if !self.prefix.is_empty() => self.add_folder("-I", &[self.prefix, value].concat())?,
            "-isysroot" | "--sysroot" | "--gcc-toolchain" => self.push(option, self.folder(option, value)?),
            "-B" => {
                let folder = self.folder(option, value)?;
                if ["specs", "cc1"].iter().any(|name| folder.join(name).exists()) {
                    self.translation.unknown.push(format!("-B{value}"));
                } else if folder.join("include").is_dir() {
                    self.add_folder("-isystem", &format!("{value}/include"))?;
                }
            }
            "--specs" if is_known_specs(value, self.site.directory) => return Ok(false),
            "--specs" => self.translation.unknown.push(format!("--specs={value}")),
            "-o" | "-x" => return Ok(false),
            "-include" | "-imacros" | "-include-pch" | "-fmacro-prefix-map" | "-ffile-prefix-map" => {}
            _ => self.translation.unknown.push(format!("{option}{value}")),
        }
        Ok(true)
    }

    fn add_folder(&mut self, flag: &'static str, written: &str) -> Result<()> {
        if written.starts_with('=') || written.starts_with("$SYSROOT") {
            self.push(flag, written.replacen("$SYSROOT", "=", 1));
        } else if !written.is_empty() {
            let path = self.folder(flag, written)?;
            self.push(flag, &path);
            self.folders.push(Folder { flag, path, written: written.into() });
        }
        Ok(())
    }

    /// clang runs in our folder, so that the user's own flags keep their meaning. It would pass over a missing folder,
    /// and take a header of the same name from the next.
    fn folder(&self, flag: &str, written: &str) -> Result<PathBuf> {
        let path = self.site.locate(written)?;
        ensure!(!self.site.map.has_missed(&path) || !written.starts_with('/'), from_elsewhere(written, None));
        ensure!(
            path.exists() || !written.contains(['$', '%', '`']) && !written.starts_with('~'),
            "`{flag}{written}` has a variable that only the build can expand; generate the database with its value"
        );
        Ok(path)
    }

    /// A folder that is also a system folder is searched only in that place. For `-iquote`, only GCC has this rule.
    fn demote_system_folders(&mut self, family: Family) {
        let is_system = |one: &Folder| matches!(one.flag, "-isystem" | "-idirafter");
        let system: Vec<PathBuf> =
            self.folders.iter().filter(|one| is_system(one)).map(|one| one.path.clone()).collect();
        let is_demoted = |one: &mut Folder| {
            (one.flag == "-I" || one.flag == "-iquote" && family == Family::Gcc) && system.contains(&one.path)
        };
        for Folder { flag, path, .. } in self.folders.extract_if(.., is_demoted) {
            self.translation
                .flags
                .retain(|own| own.as_bytes().strip_prefix(flag.as_bytes()) != Some(path.as_os_str().as_bytes()));
        }
    }

    fn add_forced(&mut self, arguments: &[Argument], entry: &Entry, entries: &[Entry]) -> Result<()> {
        let of = |flag| self.folders.iter().filter(move |one| one.flag == flag).map(|one| one.path.clone());
        let folders: Vec<PathBuf> = FOLDER_FLAGS.into_iter().flat_map(of).collect();
        let mut precompiled = BTreeSet::new();
        for name in options::values(arguments, "-include-pch") {
            let header = forced::precompiled(name, entry, self.site, entries)?;
            self.push("-include", &header);
            precompiled.insert(header);
        }
        for flag in ["-imacros", "-include"] {
            for name in options::values(arguments, flag) {
                let header = forced::header(name, self.site, &folders, entries)?;
                if !precompiled.remove(&header) {
                    self.push(flag, header);
                }
            }
        }
        Ok(())
    }

    fn add_spellings(&mut self, arguments: &[Argument], entry: &Entry) {
        let maps: Vec<(&str, &str)> = (arguments.iter())
            .filter_map(|argument| match argument {
                Argument::Pair("-fmacro-prefix-map" | "-ffile-prefix-map", map) => map.split_once('='),
                _ => None,
            })
            .collect();
        let mapped = |path: String| {
            maps.iter().rev().find_map(|(old, new)| Some(format!("{new}{}", path.strip_prefix(old)?))).unwrap_or(path)
        };
        let folder = |path: &Path| format!("{}/", path.display());
        let own_folder = entry.operand.trim_end_matches(|one| one != '/' && one != '\\');
        let mut pairs = vec![(entry.file.display().to_string(), entry.operand.clone())];
        pairs.extend(entry.file.parent().map(|path| (folder(path), own_folder.into())));
        pairs.extend(
            self.folders.iter().map(|one| (folder(&one.path), format!("{}/", one.written.trim_end_matches('/')))),
        );
        // clang takes the longest prefix that fits, and the first of equal ones.
        for (ours, theirs) in pairs.into_iter().filter(|(ours, _)| !ours.contains('=')) {
            self.translation.spellings.push(format!("-fmacro-prefix-map={ours}={}", mapped(theirs)).into());
        }
    }

    fn push(&mut self, flag: &str, value: impl AsRef<OsStr>) {
        // A value that stood alone could be taken for a response file.
        let mut joined = OsString::from(if flag.starts_with("--") { format!("{flag}=") } else { flag.into() });
        joined.push(&value);
        self.translation.flags.extend((!value.as_ref().is_empty()).then_some(joined));
    }
}

pub fn is_known_specs(name: &str, directory: &Path) -> bool {
    let is_own = !name.starts_with('/') && directory.join(name).exists();
    !is_own && !name.contains("..") && KNOWN_SPECS.split(' ').any(|pattern| matches_pattern(pattern, name))
}
