//! Finds which objects went into archives, in a build that records no link command.

use std::collections::{BTreeMap, BTreeSet};
use std::ffi::OsStr;
use std::fs;
use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};

use object::read::archive::ArchiveFile;

use crate::frontend::link::{Placement, Role};

/// It looks in each object's folder, in those above it up to `top`, and in the `lib` folder of each.
pub fn placements<'a>(objects: &[&'a Path], top: &Path) -> BTreeMap<&'a Path, Placement> {
    let (mut folders, mut by_name) = (BTreeSet::new(), BTreeMap::<_, Vec<&Path>>::new());
    for object in objects {
        let above = object.ancestors().skip(2).take_while(|folder| folder.starts_with(top));
        folders.extend(object.parent().into_iter().chain(above).flat_map(|folder| [folder.into(), folder.join("lib")]));
        by_name.entry(object.file_name()).or_default().push(object);
    }
    let files = folders.iter().filter_map(|folder: &PathBuf| fs::read_dir(folder).ok()).flatten().flatten();
    let is_archive = |path: &PathBuf| path.extension().is_some_and(|extension| extension == "a") && path.is_file();
    let archives: BTreeSet<PathBuf> = files.map(|file| file.path()).filter(is_archive).collect();
    let mut placements = BTreeMap::new();
    for (position, path) in archives.iter().enumerate() {
        let bytes = fs::read(path).unwrap_or_default();
        let Ok(archive) = ArchiveFile::parse(&*bytes) else { continue };
        for (index, member) in archive.members().map_while(Result::ok).enumerate() {
            let name = Path::new(OsStr::from_bytes(member.name()));
            let Some(namesakes) = by_name.get(&name.file_name()) else { continue };
            let contents = match member.is_thin() {
                true => fs::read(path.with_file_name(name)).ok(),
                false => member.data(&*bytes).ok().map(Vec::from),
            };
            for object in namesakes.iter().filter(|object| contents.is_some() && fs::read(object).ok() == contents) {
                placements.entry(*object).or_insert(Placement { role: Role::Spare, position, index });
            }
        }
    }
    placements
}
