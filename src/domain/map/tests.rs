//! The map against `BTreeMap`.

use std::collections::{BTreeMap, BTreeSet};

use proptest::prelude::*;

use super::Map;

#[derive(Clone, Debug)]
enum Edit {
    Insert(u64, u8),
    Remove(u64),
    Increment(u64),
    RemoveMultiples(u8),
}

fn edits() -> impl Strategy<Value = Vec<Edit>> {
    let key = || prop_oneof![0..24u64, (0..4u64, 0..63u32).prop_map(|(key, shift)| key << shift), u64::MAX - 2..];
    let edit = prop_oneof![
        8 => (key(), any::<u8>()).prop_map(|(key, value)| Edit::Insert(key, value)),
        3 => key().prop_map(Edit::Remove),
        3 => key().prop_map(Edit::Increment),
        1 => (1..6u8).prop_map(Edit::RemoveMultiples),
    ];
    prop::collection::vec(edit, 0..40)
}

type Pair = (Map<u8>, BTreeMap<u64, u8>);

fn agrees((map, model): &Pair) -> bool {
    map.is_empty() == model.is_empty()
        && map.iter().eq(model.iter().map(|(&key, value)| (key, value)))
        && model.keys().flat_map(|&key| [key, key ^ 1]).all(|key| map.get(key) == model.get(&key))
}

fn edited(start: &Pair, edits: &[Edit]) -> Pair {
    let (mut map, mut model) = start.clone();
    for edit in edits {
        match *edit {
            Edit::Insert(key, value) => {
                map.insert(key, value);
                model.insert(key, value);
            }
            Edit::Remove(key) => assert_eq!(map.remove(key), model.remove(&key)),
            Edit::Increment(key) => {
                map.get_mut(key)
                    .into_iter()
                    .chain(model.get_mut(&key))
                    .for_each(|value| *value = value.wrapping_add(1));
            }
            Edit::RemoveMultiples(factor) => {
                map.retain(|_, value| value % factor != 0);
                model.retain(|_, value| *value % factor != 0);
            }
        }
    }
    (map, model)
}

proptest! {
    #![proptest_config(ProptestConfig::with_cases(ProptestConfig::default().cases * 4))]

    #[test]
    fn maps_with_a_common_past_agree_with_the_model(common in edits(), first in edits(), second in edits()) {
        let base = edited(&Pair::default(), &common);
        let (left, right) = (edited(&base, &first), edited(&base, &second));
        prop_assert!(agrees(&base) && agrees(&left) && agrees(&right));

        let union = left.0.union(&right.0, |_, mine, theirs| (theirs > mine).then_some(*theirs));
        let keys: BTreeSet<u64> = left.1.keys().chain(right.1.keys()).copied().collect();
        let model: BTreeMap<_, _> = keys.iter().filter_map(|key| Some((*key, *left.1.get(key).max(right.1.get(key))?))).collect();
        prop_assert_eq!(union.same(&left.0), model == left.1);
        prop_assert!(agrees(&(union, model)));

        let mut visits = Vec::new();
        let finished = left.0.all_differing(&right.0, |key, mine, theirs| {
            assert_eq!((mine, theirs), (left.1.get(&key), right.1.get(&key)));
            visits.extend((mine != theirs).then_some(key));
            true
        });
        let differing: Vec<u64> = keys.into_iter().filter(|key| left.1.get(key) != right.1.get(key)).collect();
        prop_assert!(finished);
        prop_assert_eq!(&visits, &differing);

        let mut failures = 0;
        let equal = left.0.all_differing(&right.0, |_, mine, theirs| {
            failures += usize::from(mine != theirs);
            mine == theirs
        });
        prop_assert_eq!((equal, failures), (differing.is_empty(), differing.len().min(1)));
    }
}

#[test]
fn shared_entries_are_skipped() {
    let mut base = Map::default();
    (0..1000).for_each(|key| base.insert(key, 0));
    let mut changed = base.clone();
    changed.retain(|_, _| true);
    assert!(changed.get_mut(1000).is_none() && changed.remove(1000).is_none() && changed.same(&base));

    changed.insert(500, 1);
    changed.retain(|key, _| key != 7);
    let mut visits = Vec::new();
    let union = base.union(&changed, |key, _, theirs| {
        visits.push(key);
        Some(*theirs)
    });
    for other in [&changed, &union] {
        base.all_differing(other, |key, _, _| {
            visits.push(key);
            true
        });
    }
    assert_eq!(visits, [500, 7, 500, 500]);
}
