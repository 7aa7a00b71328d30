//! Has a solution checked by the verifier.

use std::sync::atomic::{AtomicBool, Ordering};

use super::rounds::Solution;
use super::wording::Wording;
use crate::code::Prepared;
use crate::finding::Gap;
use crate::verify::{Proof, verify};

/// `None` if it holds.
pub(super) fn check(prepared: &Prepared, solution: &Solution, stop: &AtomicBool) -> Option<Gap> {
    let Solution { environment, summaries, certificates, .. } = solution;
    let result = verify(prepared, &Proof { environment, summaries, certificates }, stop);
    if stop.load(Ordering::Relaxed) {
        return Some(Gap { reason: "the verification was stopped before its end".to_owned(), place: None });
    }
    result.err().map(|rejection| Gap {
        reason: format!("the verification failed, which is a bug in threadproof: {}", rejection.reason),
        place: rejection.loc.map(|loc| Wording::new(prepared, solution).place(loc)),
    })
}

#[cfg(test)]
mod tests {
    use std::sync::Arc;

    use super::*;
    use crate::certificate::{Body, Claim};
    use crate::finding::Precision;
    use crate::frontend::{Build, Config, Request, load};
    use crate::solve::rounds::{Coarsening, Task, solve};
    use crate::summary::ThreadSummary;
    use crate::sync::{Environment, Sharing};

    const SOURCE: &str = "#include <pthread.h>
        int shared, table[4];
        static void *worker(void *unused) {
          for (int i = 0; i < 1000000; i++) shared = i;
          return unused;
        }
        int main(void) {
          pthread_t thread;
          pthread_create(&thread, 0, worker, 0);
          return table[shared];
        }";

    /// Why the program's solution is rejected once it is damaged so.
    fn rejection(damage: impl FnOnce(&mut Solution)) -> Option<String> {
        let folder = tempfile::tempdir().unwrap();
        let file = folder.path().join("main.c");
        std::fs::write(&file, SOURCE).unwrap();
        let stop = &AtomicBool::new(false);
        let request = Request { is_embedded: true, ..Request::new(Build::of_files(&[file]), Config::default()) };
        let program = load(&request, stop).unwrap();
        let prepared = &Prepared::new(&program);
        let mut solution = solve(
            Task { prepared, stop, certifies: true, observes: false, is_optional: false },
            Environment { sharing: Sharing::new(program.sites.len()), ..Environment::default() },
            Coarsening::new(prepared, Precision::Default, &[], true),
        );
        damage(&mut solution);
        check(prepared, &solution, stop).map(|gap| gap.reason)
    }

    #[track_caller]
    fn assert_rejected(reason: &str, damage: impl FnOnce(&mut Solution)) {
        let found = rejection(damage);
        assert!(found.as_ref().is_some_and(|found| found.ends_with(reason)), "{found:?}");
    }

    fn summaries(solution: &mut Solution) -> impl Iterator<Item = &mut ThreadSummary> {
        solution.summaries.values_mut().map(|summary| Arc::get_mut(summary).unwrap())
    }

    fn visit(claims: &mut [Claim], change: &impl Fn(&mut Claim)) {
        for claim in claims {
            change(claim);
            if let Claim::Call(summary, _) = claim
                && let Body::Plain { claims, .. } = &mut Arc::make_mut(summary).body
            {
                visit(claims, change);
            }
        }
    }

    fn change_claims(solution: &mut Solution, change: impl Fn(&mut Claim)) {
        solution.certificates.values_mut().for_each(|certificate| visit(&mut certificate.claims, &change));
    }

    #[test]
    fn accepts_what_the_solver_has_found() {
        assert_eq!(rejection(|solution| change_claims(solution, |_| ())), None);
    }

    #[test]
    fn rejects_a_shrunken_invariant() {
        // Without its unrolled iterations, the invariant lacks the counter's first value and no more.
        assert_rejected("an invariant does not cover all iterations of its loop", |solution| {
            change_claims(solution, |claim| {
                if let Claim::Loop(unrolled, Some(_)) = claim {
                    assert!(!unrolled.is_empty());
                    unrolled.clear();
                }
            });
        });
    }

    #[test]
    fn rejects_a_loop_that_is_cut_short() {
        assert_rejected("a loop goes on past the iterations that were analysed", |solution| {
            change_claims(solution, |claim| {
                if let Claim::Loop(_, invariant) = claim {
                    *invariant = None;
                }
            });
        });
    }

    #[test]
    fn rejects_a_lost_alarm() {
        assert_rejected("a check may fail, and has no alarm", |solution| {
            summaries(solution).flat_map(|summary| summary.checks.values_mut()).for_each(|check| check.failure = None);
        });
    }

    #[test]
    fn rejects_a_lost_access() {
        assert_rejected("an access to shared memory is not recorded", |solution| {
            summaries(solution).last().unwrap().accesses.clear();
        });
    }

    #[test]
    fn rejects_a_lost_interference() {
        assert!(rejection(|solution| solution.environment.interferences = Default::default()).is_some());
    }
}
