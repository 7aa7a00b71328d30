//! Makes clang stand in for the compiler of a build: with its target, its macros, its types and its headers.

use std::collections::{BTreeMap, BTreeSet};
use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use anyhow::{Result, bail};

use super::entry::Entry;
use super::options::{self, Argument};
use super::paths::PathMap;
use super::query::{self, Answer};
use super::toolchain::{Family, Toolchain};
use super::{flags, predefined};
use crate::frontend::input::StandIn;
use crate::frontend::premise::Premise;

/// What clang's own headers and keywords need, where the compiler defines nothing of that name.
const CLANG_NEEDS: [&str; 5] = [
    "__LLONG_WIDTH__=64",
    "__BOOL_WIDTH__=1",
    "__seg_fs=__attribute__((address_space(257)))",
    "__seg_gs=__attribute__((address_space(256)))",
    "__flash=__attribute__((__address_space__(1)))",
];

/// All that decides what a compiler predefines.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
struct Setting {
    toolchain: Toolchain,
    found: Option<PathBuf>,
    /// Reviewed, so the compiler may be run with them.
    flags: Vec<String>,
    /// The one that a flag names.
    target: Option<String>,
}

pub struct StandIns<'a> {
    map: &'a PathMap,
    /// The flags after `--`.
    users: Vec<Argument>,
    known: BTreeMap<Setting, Arc<StandIn>>,
    pub caveats: BTreeSet<String>,
}

impl<'a> StandIns<'a> {
    pub fn new(map: &'a PathMap, users: &[String]) -> Self {
        Self { map, users: options::read_users(users), known: BTreeMap::new(), caveats: BTreeSet::new() }
    }

    pub fn of(&mut self, entry: &Entry) -> Result<Arc<StandIn>> {
        let setting = self.setting(entry)?;
        if let Some(known) = self.known.get(&setting) {
            return Ok(known.clone());
        }
        let stand_in = Arc::new(self.make(&setting)?);
        self.known.insert(setting, stand_in.clone());
        Ok(stand_in)
    }

    /// The flags that preprocess an assembly file. An assembler of any name will do, since C files settle the target.
    pub fn for_assembly(&self, entry: &Entry) -> Result<Vec<OsString>> {
        let setting = self.setting(entry)?;
        let target = setting.toolchain.triple.iter().map(|triple| format!("--target={triple}"));
        let flags = target.chain(predefined::of_flags(&setting.flags)).map(OsString::from);
        Ok(flags.chain(setting.library_flags(setting.installed_headers())).collect())
    }

    fn setting(&self, entry: &Entry) -> Result<Setting> {
        let (command, site) = (entry.command()?, entry.site(self.map));
        let mut setting = Setting {
            toolchain: command.toolchain.clone(),
            found: command.toolchain.find(site),
            flags: Vec::new(),
            target: None,
        };
        let users = self.users.iter().filter(|one| !matches!(one, Argument::Macros(_) | Argument::Unknown(_)));
        for (index, argument) in command.arguments.iter().chain(users).enumerate() {
            match argument {
                Argument::Kept(flag) | Argument::Renamed(flag, _) | Argument::Macros(flag) => {
                    setting.flags.push(flag.clone())
                }
                Argument::Unknown(flag) if Premise::of(flag).is_some() => setting.flags.push(flag.clone()),
                Argument::Pair("--target", triple) => setting.target = Some(triple.clone()),
                Argument::Pair("--specs", name) if flags::is_known_specs(name, site.directory) => {
                    setting.flags.push(format!("--specs={name}"))
                }
                Argument::Pair("--sysroot" | "-isysroot", folder) => {
                    let is_users = index >= command.arguments.len();
                    let folder = if is_users { std::path::absolute(folder)? } else { site.locate(folder)? };
                    setting.flags.push(format!("--sysroot={}", folder.display()));
                }
                _ => {}
            }
        }
        Ok(setting)
    }

    fn make(&mut self, setting: &Setting) -> Result<StandIn> {
        let Setting { toolchain, found, target, .. } = setting;
        let triple = setting.triple()?;
        let answer = match found {
            Some(_) if toolchain.family == Family::Gcc && target.is_some() => Err("--target is given".into()),
            Some(path) if toolchain.is_trusted(path) => setting.ask(path),
            Some(path) if matches!(toolchain.family, Family::Gcc | Family::Clang) => {
                let advice = format!(
                    "`{}` is not asked for its macros, so only the usual ones are defined; add its folder to the PATH",
                    path.display()
                );
                if !self.known.keys().any(|other| other.found == *found) {
                    tracing::warn!("{advice}");
                }
                return Ok(setting.stand_in(&triple, None));
            }
            Some(_) => Err("it is neither GCC nor clang".into()),
            None => Err("it is not on this machine".into()),
        };
        if let Err(cause) = &answer {
            let name = &toolchain.name;
            self.caveats.insert(format!(
                "the sources test only those macros of `{name}` that threadproof knows; it is not asked, as {cause}"
            ));
        }
        Ok(setting.stand_in(&triple, answer.ok()))
    }
}

impl Setting {
    /// Empty for the host.
    fn triple(&self) -> Result<String> {
        let Toolchain { program, family, triple, .. } = &self.toolchain;
        let names_processor = self.flags.iter().any(|flag| flag.starts_with("-mcpu=") || flag.starts_with("-march="));
        let folder = program.rsplit(['/', '\\']).nth(1).unwrap_or_default().to_lowercase();
        Ok(match (self.target.as_ref().or(triple.as_ref()), family, &*folder) {
            (Some(triple), ..) => triple.clone(),
            (None, Family::Gcc | Family::Clang, _) => String::new(),
            (None, Family::ClangCl, _) | (None, Family::Microsoft, "x64") => "x86_64-pc-windows-msvc".into(),
            (None, Family::Microsoft, "x86") => "i686-pc-windows-msvc".into(),
            _ if predefined::is_for_arm(&self.toolchain) && names_processor => "arm-none-eabi".into(),
            _ => bail!(
                "`{program}` is neither GCC nor clang, so its target is not known; give --target=TRIPLE after `--`"
            ),
        })
    }

    fn ask(&self, compiler: &Path) -> Result<Answer, String> {
        let target = self.target.iter().map(|triple| format!("--target={triple}"));
        let flags: Vec<String> = target.chain(self.flags.iter().cloned()).collect();
        query::ask(compiler, &flags).map_err(|error| format!("it rejects the flags ({error:#})"))
    }

    fn stand_in(&self, triple: &str, answer: Option<Answer>) -> StandIn {
        let family = self.toolchain.family;
        let mut flags: Vec<String> = (!triple.is_empty()).then(|| format!("--target={triple}")).into_iter().collect();
        flags.extend(predefined::defaults(&self.toolchain, triple).iter().map(|flag| flag.to_string()));
        let (is_clang, folders) = match answer {
            Some(Answer { macros, folders }) => {
                flags.extend(as_answered(&macros));
                (macros.contains_key("__clang__"), Some(folders))
            }
            None => {
                let version = self.toolchain.version(self.found.as_deref()).filter(|_| family == Family::Gcc);
                flags.extend(version.into_iter().flat_map(|[major, ..]| defaults_of_gcc(major)));
                flags.extend(predefined::identity(&self.toolchain, version));
                flags.extend(predefined::integer_types(family, triple, &self.flags));
                flags.extend(predefined::of_flags(&self.flags));
                (predefined::is_clang(family), self.installed_headers())
            }
        };
        let flags = flags.into_iter().map(OsString::from).chain(self.library_flags(folders)).collect();
        let hosting = self.flags.iter().rfind(|flag| flag.ends_with("freestanding") || flag.ends_with("hosted"));
        let is_freestanding = hosting.is_some_and(|flag| flag == "-ffreestanding" || flag == "-fno-hosted");
        StandIn { flags, is_clang, is_freestanding, is_for_linux: predefined::is_hosted(triple) }
    }

    /// `None` where clang is to find the C library.
    fn installed_headers(&self) -> Option<Vec<PathBuf>> {
        let has_library = self.flags.iter().any(|flag| flag == "-nostdinc" || flag.starts_with("--sysroot"));
        let is_nano = self.flags.iter().any(|flag| flag == "--specs=nano.specs");
        let folders = self.toolchain.library_headers(self.found.as_deref()?, is_nano);
        (!has_library && !folders.is_empty()).then_some(folders)
    }

    fn library_flags(&self, folders: Option<Vec<PathBuf>>) -> Vec<OsString> {
        let Some(folders) = folders else { return Vec::new() };
        let searched = folders.into_iter().flat_map(|folder| ["-idirafter".into(), folder.into()]);
        ["-nostdlibinc".into()].into_iter().chain(searched).collect()
    }
}

/// The flags that replace all of clang's macros by these, and choose the dialect that they tell of.
fn as_answered(macros: &BTreeMap<String, String>) -> Vec<String> {
    let mut flags = vec!["-undef".to_owned(), "-U__NO_INLINE__".into()];
    let number = |name: &str| macros.get(name)?.trim_end_matches('L').parse::<u32>().ok();
    if !macros.contains_key("__clang__") {
        flags.extend(number("__GNUC__").into_iter().flat_map(defaults_of_gcc));
        flags.extend(["__STDC_UTF_16__", "__STDC_UTF_32__"].map(|name| format!("-U{name}")));
        flags.extend(CLANG_NEEDS.map(|definition| format!("-D{definition}")));
        let atomics = macros.iter().filter_map(|(name, value)| Some((name.strip_prefix("__GCC_ATOMIC_")?, value)));
        flags.extend(atomics.map(|(name, value)| format!("-D__CLANG_ATOMIC_{name}={value}")));
    }
    // In old GCCs these are macros for operators that only they have.
    let portable = macros.iter().filter(|(name, _)| !name.starts_with("__has_include"));
    flags.extend(portable.map(|(name, value)| format!("-D{name}={value}")));
    flags
}

fn defaults_of_gcc(major: u32) -> Vec<String> {
    let standard = match major {
        ..5 => "gnu89",
        5..8 => "gnu11",
        8..15 => "gnu17",
        _ => "gnu2x",
    };
    [format!("-std={standard}")].into_iter().chain((major < 10).then(|| "-fcommon".into())).collect()
}
