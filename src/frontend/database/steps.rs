//! The commands that link and archive, as CMake and Meson record them beside the database.
//!
//! Only the Makefile and Ninja generators write a database, so `link.txt` and `build.ninja` cover every such build.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};

use super::entry::{self, Entry};
use super::ninja::{self, Statement};
use super::paths::{PathMap, built_file};
use super::words::{Quoting, Site, split};
use crate::frontend::text::read_text;

const CMAKE_TARGET_LIST: &str = "CMakeFiles/TargetDirectories.txt";
/// The variables of a link statement that hold arguments, in the order of the command.
const NINJA_ARGUMENTS: [&str; 5] = ["FLAGS", "LINK_FLAGS", "LINK_PATH", "LINK_LIBRARIES", "LINK_ARGS"];

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Product {
    Executable,
    Archive,
    SharedLibrary,
}

pub struct Step {
    pub target: String,
    pub product: Product,
    pub output: PathBuf,
    pub directory: PathBuf,
    /// With each response file expanded.
    pub words: Vec<String>,
}

/// Empty for a build that records none, such as one that `bear` watched.
pub fn read(entries: &[Entry], map: &PathMap) -> Result<Vec<Step>> {
    let directories: BTreeSet<&Path> =
        entries.iter().filter(|entry| entry.target.is_some()).map(|entry| &*entry.directory).collect();
    let is_root = |folder: &&Path| folder.join("build.ninja").is_file() || folder.join(CMAKE_TARGET_LIST).is_file();
    let roots: BTreeSet<&Path> = directories.iter().filter_map(|folder| folder.ancestors().find(is_root)).collect();
    let mut steps = Vec::new();
    for root in roots {
        steps.extend(if root.join("build.ninja").is_file() {
            from_ninja(root, map)
        } else {
            from_makefiles(root, map)
        }?);
    }
    Ok(steps)
}

fn from_ninja(root: &Path, map: &PathMap) -> Result<Vec<Step>> {
    let step = |Statement { rule, output, inputs, variables }| {
        let mut words = inputs;
        for text in NINJA_ARGUMENTS.iter().filter_map(|name| variables.get(*name)) {
            words.extend(split(text, Quoting::Posix)?);
        }
        let words = Site { directory: root, quoting: Quoting::Posix, map }.expand(&words)?;
        let product = match rule {
            _ if rule.contains("STATIC_LIBRARY_LINKER") || rule.starts_with("STATIC_LINKER") => Product::Archive,
            _ if rule.contains("_LIBRARY_LINKER") => Product::SharedLibrary,
            _ => linked_product(&words),
        };
        // Meson names the folder of a target's objects after its output.
        let folder =
            variables.get("OBJECT_DIR").map_or_else(|| format!("{output}.p"), |folder| folder.replace('"', ""));
        let target = entry::target_of(&format!("{folder}/")).unwrap_or_else(|| output.clone());
        Ok(Step { target, product, output: built_file(root, &output), directory: root.into(), words })
    };
    ninja::statements(root, |rule| rule.contains("_LINKER"))?.into_iter().map(step).collect()
}

fn from_makefiles(root: &Path, map: &PathMap) -> Result<Vec<Step>> {
    let mut steps = Vec::new();
    for folder in read_text(&root.join(CMAKE_TARGET_LIST))?.lines().map(|folder| map.place(folder, root, false)) {
        let script = folder.join("link.txt");
        if let (true, Some(target), Some(directory)) = (script.is_file(), folder.file_stem(), folder.ancestors().nth(2))
        {
            let step =
                read_text(&script).and_then(|text| from_script(&text, &target.to_string_lossy(), directory, map));
            steps.extend(step.with_context(|| format!("cannot read `{}`", script.display()))?);
        }
    }
    Ok(steps)
}

/// A script may have several commands, as where `ar` fills a large archive in parts.
fn from_script(text: &str, target: &str, directory: &Path, map: &PathMap) -> Result<Option<Step>> {
    let commands: Vec<Vec<String>> = text.lines().map(|line| split(line, Quoting::Posix)).collect::<Result<_>>()?;
    let words = Site { directory, quoting: Quoting::Posix, map }.expand(&commands.concat())?;
    let linked = words.windows(2).find(|pair| pair[0] == "-o").map(|pair| &pair[1]);
    let is_archive = |word: &&String| word.ends_with(".a") || word.ends_with(".lib");
    let (product, output) = match (linked, words.iter().find(is_archive)) {
        (Some(output), _) if !is_archive(&output) => (linked_product(&words), output),
        (Some(archive), _) | (None, Some(archive)) => (Product::Archive, archive),
        (None, None) => return Ok(None),
    };
    let output = built_file(directory, output);
    Ok(Some(Step { target: target.into(), product, output, directory: directory.into(), words }))
}

fn linked_product(words: &[String]) -> Product {
    let is_shared = words.iter().any(|word| matches!(word.as_str(), "-shared" | "-dynamiclib" | "-bundle"));
    if is_shared { Product::SharedLibrary } else { Product::Executable }
}
