//! Follows the recorded link commands from a target down to the objects that it is made of.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

use super::entry::Entry;
use super::steps::{Product, Step};
use super::{linker, symbols};
use crate::frontend::link::{Placement, Role};

#[derive(Default)]
pub struct Linkage {
    objects: BTreeMap<PathBuf, Placement>,
    /// Each step that was followed, and whether all of its objects were taken.
    followed: BTreeSet<(PathBuf, bool)>,
    last_position: usize,
    pub roots: Vec<String>,
    pub wrapped: BTreeSet<String>,
}

impl Linkage {
    pub fn of(targets: &[&Step], steps: &[Step], entries: &[Entry]) -> Self {
        let compiled: BTreeSet<&Path> = entries.iter().filter_map(|entry| entry.object.as_deref()).collect();
        let mut linkage = Self::default();
        for target in targets {
            linkage.follow(target, steps, &compiled);
        }
        linkage
    }

    pub fn placement(&self, entry: &Entry) -> Option<Placement> {
        self.objects.get(entry.object.as_ref()?).copied()
    }

    fn follow(&mut self, step: &Step, steps: &[Step], compiled: &BTreeSet<&Path>) {
        if !self.followed.insert((step.output.clone(), true)) {
            return;
        }
        let command = linker::read(step, steps);
        self.roots.extend(command.roots);
        self.wrapped.extend(command.wrapped);
        for operand in command.operands {
            self.last_position += usize::from(!operand.continues_group);
            match steps.iter().find(|other| other.output == operand.path) {
                Some(archive) if archive.product == Product::Archive => self.add_archive(archive, operand.is_whole),
                Some(library) if library.product == Product::SharedLibrary => self.follow(library, steps, compiled),
                Some(_) => {}
                None if compiled.contains(&*operand.path) => self.add(operand.path, Role::Object),
                None if is_prebuilt(&operand.path) => {
                    self.roots.extend(symbols::wanted_by_binary(&operand.path).unwrap_or_default())
                }
                None => {}
            }
        }
    }

    fn add_archive(&mut self, archive: &Step, is_whole: bool) {
        if self.followed.insert((archive.output.clone(), is_whole)) {
            for member in linker::read(archive, &[]).operands {
                self.add(member.path, if is_whole { Role::Object } else { Role::Member });
            }
        }
    }

    fn add(&mut self, object: PathBuf, role: Role) {
        let placement = Placement { role, position: self.last_position, index: self.objects.len() };
        self.objects.entry(object).and_modify(|first| *first = placement.min(*first)).or_insert(placement);
    }
}

fn is_prebuilt(path: &Path) -> bool {
    path.extension().is_some_and(|extension| ["a", "o", "obj", "lib"].iter().any(|known| extension == *known))
}
