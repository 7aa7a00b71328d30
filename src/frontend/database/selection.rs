//! Chooses the entries of one program, and tells how each is linked.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use anyhow::{Result, bail, ensure};

use super::archived;
use super::entry::Entry;
use super::linkage::Linkage;
use super::paths::{self, PathMap};
use super::steps::{self, Product, Step};
use crate::frontend::link::{Placement, Role};
use crate::frontend::text::{listed, suggestion};

/// Which entries make up the program. With neither paths nor targets, all do.
#[derive(Default)]
pub struct Selection<'a> {
    /// Files and folders. A file that no entry compiles is one more input.
    pub paths: &'a [PathBuf],
    pub targets: &'a [String],
    pub excluded: &'a [PathBuf],
}

pub struct Chosen<'e> {
    pub entry: &'e Entry,
    pub placement: Placement,
    /// A recorded link command takes its object.
    pub is_linked: bool,
}

pub struct Choice<'e> {
    pub chosen: Vec<Chosen<'e>>,
    /// The files that are inputs besides.
    pub extra: Vec<PathBuf>,
    pub linkage: Linkage,
    /// What to do if the entries turn out to be several programs.
    pub advice: String,
    /// Why the link commands could not be read.
    pub caveat: Option<String>,
}

impl Selection<'_> {
    /// `folder` holds the database.
    pub(super) fn apply<'e>(&self, entries: &'e [Entry], folder: &Path, map: &PathMap) -> Result<Choice<'e>> {
        // The entries alone still make a program, as they do in a build that records no link command.
        let (steps, caveat) = match steps::read(entries, map) {
            Ok(steps) => (steps, None),
            Err(error) => (Vec::new(), Some(format!("the build's link commands are not followed: {error:#}"))),
        };
        self.check_targets(entries, &steps)?;
        let (paths, extra) = self.paths_and_extra(entries)?;
        let excluded = self.excluded_paths(entries)?;
        let candidates: Vec<&Entry> = entries.iter().filter(|entry| !is_left_out(entry, &excluded)).collect();
        let takes_all = paths.is_empty() && self.targets.is_empty();
        let linked: Vec<&Step> = match takes_all {
            true => only_executable(&steps, entries, &excluded).into_iter().collect(),
            false => steps.iter().filter(|step| step.product != Product::Archive && self.names(&step.target)).collect(),
        };
        let linkage = Linkage::of(&linked, &steps, entries);
        let placed = || candidates.iter().filter(|entry| linkage.placement(entry).is_some());
        let linked_targets = targets(placed().copied());
        let linked_files: BTreeSet<&Path> = placed().map(|entry| &*entry.file).collect();
        let choose = |entry: &&'e Entry| {
            let recorded = linkage.placement(entry);
            let is_named = |target: &str| self.names(target) && !linked_targets.contains(target);
            let placement = match recorded {
                Some(placement) if is_in(entry, &paths) => Placement { role: Role::Object, ..placement },
                Some(placement) => placement,
                None if linked_files.contains(&*entry.file) => return None,
                None if is_in(entry, &paths) || entry.target.as_deref().is_some_and(is_named) => Placement::default(),
                None if !takes_all => return None,
                // The executable does not link it, but `--entry`, a harness or the configuration may need it.
                None if !linked_files.is_empty() && entry.target.is_some() => Placement::of(Role::Member),
                None => Placement::default(),
            };
            Some(Chosen { entry, placement, is_linked: recorded.is_some() })
        };
        let mut chosen: Vec<Chosen> = candidates.iter().filter_map(choose).collect();
        if linked_files.is_empty() {
            mark_archived(&mut chosen, &steps, folder);
        }
        let advice = advice(&chosen, &steps, &linked);
        Ok(Choice { chosen, extra, linkage, advice, caveat })
    }

    fn names(&self, target: &str) -> bool {
        self.targets.iter().any(|name| name == target)
    }

    fn check_targets(&self, entries: &[Entry], steps: &[Step]) -> Result<()> {
        let mut known = targets(entries);
        known.extend(steps.iter().map(|step| step.target.as_str()));
        let Some(name) = self.targets.iter().find(|name| !known.contains(name.as_str())) else { return Ok(()) };
        ensure!(!known.is_empty(), "its entries name no targets; choose files and folders in place of `{name}`");
        let remedy = suggestion(name, known.iter().copied());
        bail!("it has no target `{name}`{}", remedy.unwrap_or_else(|| format!("; it has {}", listed(&known))))
    }

    fn paths_and_extra(&self, entries: &[Entry]) -> Result<(Vec<PathBuf>, Vec<PathBuf>)> {
        let (mut paths, mut extra) = (Vec::new(), Vec::new());
        for path in self.paths {
            match paths::resolved(path) {
                full if covers_any(&full, entries) => paths.push(full),
                _ if path.is_dir() => bail!("no entry compiles a file in `{}`; name another folder", path.display()),
                _ => extra.push(path.clone()),
            }
        }
        Ok((paths, extra))
    }

    fn excluded_paths(&self, entries: &[Entry]) -> Result<Vec<PathBuf>> {
        let resolve = |path: &PathBuf| {
            let (full, name) = (paths::resolved(path), path.display());
            let is_used = entries.iter().any(|entry| is_left_out(entry, std::slice::from_ref(&full)));
            ensure!(is_used, "no entry compiles `{name}` or a file in it; check --exclude");
            Ok(full)
        };
        self.excluded.iter().map(resolve).collect()
    }
}

fn covers_any(path: &Path, entries: &[Entry]) -> bool {
    entries.iter().any(|entry| entry.file.starts_with(path))
}

fn is_in(entry: &Entry, paths: &[PathBuf]) -> bool {
    paths.iter().any(|path| entry.file.starts_with(path))
}

/// Its object tells the two entries of a file that is compiled twice apart.
fn is_left_out(entry: &Entry, excluded: &[PathBuf]) -> bool {
    is_in(entry, excluded) || entry.object.as_ref().is_some_and(|object| excluded.contains(object))
}

fn targets<'e>(entries: impl IntoIterator<Item = &'e Entry>) -> BTreeSet<&'e str> {
    entries.into_iter().filter_map(|entry| entry.target.as_deref()).collect()
}

/// An executable whose own sources are all excluded does not count.
fn only_executable<'s>(steps: &'s [Step], entries: &[Entry], excluded: &[PathBuf]) -> Option<&'s Step> {
    let (all, left) = (targets(entries), targets(entries.iter().filter(|entry| !is_left_out(entry, excluded))));
    let is_left = |step: &&Step| left.contains(&*step.target) || !all.contains(&*step.target);
    let mut executables = steps.iter().filter(|step| step.product == Product::Executable).filter(is_left);
    executables.next().filter(|_| executables.next().is_none())
}

/// No link command is known, so a library's files stay in the program unless they clash with it.
fn mark_archived(chosen: &mut [Chosen], steps: &[Step], folder: &Path) {
    let untargeted = chosen.iter().map(|one| one.entry).filter(|entry| entry.target.is_none());
    let on_disk =
        archived::placements(&untargeted.filter_map(|entry| entry.object.as_deref()).collect::<Vec<_>>(), folder);
    for (index, Chosen { entry, placement, .. }) in chosen.iter_mut().enumerate() {
        let holds_it = |step: &Step| step.product == Product::Archive && entry.target.as_ref() == Some(&step.target);
        let recorded = steps.iter().position(holds_it).map(|position| Placement { role: Role::Spare, position, index });
        let found = || on_disk.get(entry.object.as_deref()?).copied();
        *placement = recorded.or_else(found).unwrap_or(*placement);
    }
}

fn advice(chosen: &[Chosen], steps: &[Step], linked: &[&Step]) -> String {
    if let ([step], true) = (linked, chosen.iter().all(|one| one.is_linked)) {
        return format!("`{}` links both; leave one out with --exclude", step.target);
    }
    let remedy = match targets(chosen.iter().map(|one| one.entry)) {
        targets if targets.len() > 1 => {
            let libraries = if steps.is_empty() { " and its libraries" } else { "" };
            format!("give --build-target one of them{libraries}. The targets are {}", listed(targets))
        }
        _ => "name the files and folders of one, or leave the others out with --exclude".to_owned(),
    };
    format!("the database seems to hold several programs; {remedy}")
}
