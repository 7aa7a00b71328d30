//! Keeping states apart by the mutexes that they hold, within a bound.

use super::context::Context;
use super::threads::holds;
use crate::domain::Merge;
use crate::state::Path;

pub fn add_path(cx: &mut Context, paths: &mut Vec<Path>, path: Path, keep_apart: bool) {
    let budget = cx.limits;
    let alike = paths.iter().filter(|known| known.same_partition(&path)).count();
    if alike == 0 || keep_apart && alike < budget.outcomes {
        paths.push(path);
        if paths.len() > budget.locksets * if keep_apart { budget.outcomes } else { 1 } {
            keep_common_holds(cx, &mut [paths]);
        }
        return;
    }
    // Outcomes are mostly told apart by their first value, such as a result that is null or negative.
    let is_like = |known: &Path| known.values.first().zip(path.values.first()).is_some_and(|(own, its)| its.leq(own));
    let candidates = || paths.iter().enumerate().rev().filter(|(_, known)| known.same_partition(&path));
    let like = candidates().find(|(_, known)| alike > 1 && is_like(known)).map(|(index, _)| index);
    let twins = || {
        let is_twin = |own: &Path, its: &Path| own.values.first() == its.values.first();
        candidates().find_map(|(index, own)| {
            Some((index, candidates().find(|(other, its)| *other < index && is_twin(own, its))?.0))
        })
    };
    match (like, (alike > 1 && like.is_none()).then(twins).flatten()) {
        (_, Some((later, earlier))) => {
            let replaced = std::mem::replace(&mut paths[later], path);
            paths[earlier].merge(&replaced, Merge::Join);
        }
        _ => {
            let index = like.or_else(|| Some(candidates().next()?.0));
            index.into_iter().for_each(|index| paths[index].merge(&path, Merge::Join));
        }
    }
}

/// One path for each partition.
pub fn joined(cx: &mut Context, paths: impl IntoIterator<Item = Path>) -> Vec<Path> {
    let mut joined = Vec::new();
    paths.into_iter().for_each(|path| add_path(cx, &mut joined, path, false));
    joined
}

/// Leaves at most one path in each list, all in the same partition.
pub fn keep_common_holds(cx: &mut Context, lists: &mut [&mut Vec<Path>]) {
    let mut configs = lists.iter().flat_map(|paths| paths.iter()).map(|path| path.state.config.clone());
    let Some(first) = configs.next() else { return };
    let common = configs.fold(first, |common, config| common.join(&config));
    for paths in lists {
        let mut all = std::mem::take(*paths).into_iter().map(|mut path| {
            holds::forget_holds(cx, &mut path.state, |hold| !common.holds.contains(hold));
            // Equal sets of uncertain mutexes may have been taken in different orders.
            path.state.config = path.state.config.with(|settings| settings.holds.clone_from(&common.holds));
            path
        });
        if let Some(mut merged) = all.next() {
            all.for_each(|path| merged.merge(&path, Merge::Join));
            paths.push(merged);
        }
    }
}
