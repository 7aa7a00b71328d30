//! Programs with known answers for the other synchronization objects, cancellation and signals.

use super::*;
use crate::concurrent::ast::Primitive::*;

fn kinds(found: &Answer) -> BTreeSet<Error> {
    found.errors().into_iter().map(|(error, _)| error).collect()
}

/// Runs `setup` before any thread is created.
fn after(setup: impl Into<Block>, mut program: Program) -> Program {
    let main = program.functions.last_mut().expect("there is a main");
    main.body = block![setup, main.body.clone()];
    program
}

#[test]
fn a_semaphore_excludes_only_with_a_count_of_one() {
    for (count, values) in [(0, vec![]), (1, vec![vec![2]]), (2, vec![vec![1, 2]])] {
        let (mut program, x, _) = start();
        let turn = program.zeroed("s", Type::Semaphore);
        let body = block![turn.apply(Wait), x.set(binary(&x, Add, 1)), turn.apply(Post)];
        let program = fork_and_join(program, [body.clone(), body], probe(&x));
        let found = answer(after(turn.apply(Initialize(count)), program));
        assert_eq!((found.behaviour.has(Error::DataRace), found.values()), (count == 2, values));
    }
}

#[test]
fn readers_exclude_writers_but_not_each_other() {
    for (other, races) in [(ReadLock, true), (WriteLock, false)] {
        let (mut program, x, _) = start();
        let lock = program.zeroed("rw", Type::ReadWriteLock);
        let bodies = [ReadLock, other].map(|take| block![lock.apply(take), x.set(1), lock.apply(Release)]);
        assert_eq!(answer(fork_and_join(program, bodies, Block::new())).behaviour.has(Error::DataRace), races);
    }
}

#[test]
fn a_lock_is_taken_twice_only_if_it_counts() {
    for (ty, first, second, errors) in [
        (Type::RecursiveMutex, Enter, Enter, vec![]),
        (Type::ReadWriteLock, ReadLock, ReadLock, vec![]),
        (Type::ReadWriteLock, ReadLock, WriteLock, vec![Error::Deadlock]),
        (Type::RecursiveMutex, Enter, Release, vec![Error::LockMisuse]),
    ] {
        let (mut program, ..) = start();
        let lock = program.zeroed("lock", ty);
        let body = [first, second, Release, Release].map(|operation| lock.apply(operation));
        assert_eq!(Vec::from_iter(kinds(&answer(fork_and_join(program, [body.into()], Block::new())))), errors);
    }
}

#[test]
fn a_barrier_orders_its_phases() {
    let (mut program, x, _) = start();
    let barrier = program.zeroed("b", Type::Barrier);
    let meet = barrier.apply(Meet);
    let writer = block![x.set(1), meet.clone(), meet.clone(), x.set(2)];
    let program = fork_and_join(program, [writer, block![meet, probe(&x), probe(barrier.result_of(Meet))]], vec![]);
    let found = answer(after(barrier.apply(Initialize(2)), program));
    assert_eq!((found.errors(), found.values()), (vec![], vec![vec![1], vec![-1, 0]]));
}

#[test]
fn a_once_routine_runs_again_only_after_a_cancellation() {
    for (cancels, values) in [(false, vec![1]), (true, vec![1, 2])] {
        let (mut program, x, _) = start();
        let (control, handle) = (program.zeroed("once", Type::Once), program.stack("t", Type::Thread));
        program.open("initialize", Type::Void);
        let once = Action::Once { control, routine: program.close(block![x.set(binary(&x, Add, 1)), Action::Sleep]) };
        program.open_routine();
        let begin = create(&handle, &program.close_routine(once.clone()), 0);
        program.close(block![begin, when(i32::from(cancels), Action::Cancel((&handle).into())), once, probe(&x)]);
        let found = answer(program.finish(Api::Pthreads));
        assert_eq!((found.errors(), found.values()), (vec![], vec![values]));
    }
}

#[test]
fn a_cancelled_thread_keeps_its_mutex_unless_it_cleans_up() {
    for cleans_up in [false, true] {
        let (mut program, x, mutex) = start();
        let handle = program.stack("t", Type::Thread);
        program.open("cleanup", Type::Void);
        program.parameter(VOID_POINTER);
        let (routine, body) = (program.close(unlock(&mutex)), block![x.set(1), Action::TestCancel, x.set(2)]);
        let section = match cleans_up {
            true => block![lock(&mutex), Action::WithCleanup { routine, argument: 0.into(), body, runs: true }],
            false => locked(&mutex, body),
        };
        program.open_routine();
        let begin = create(&handle, &program.close_routine(section), 0);
        program.close(block![begin, Action::Cancel((&handle).into()), join(&handle), locked(&mutex, probe(&x))]);
        let found = answer(program.finish(Api::Pthreads));
        assert_eq!(found.behaviour.has(Error::Deadlock), !cleans_up);
        assert_eq!(found.values(), [if cleans_up { vec![1, 2] } else { vec![2] }]);
    }
}

#[test]
fn a_signal_cuts_into_an_access_and_into_a_critical_section() {
    for (locks, error) in [(false, Error::DataRace), (true, Error::Deadlock)] {
        let (mut program, x, mutex) = start();
        program.open("on_signal", Type::Void);
        program.parameter(Type::Int);
        let handler = program.close(if locks { locked(&mutex, x.set(1)) } else { x.set(1).into() });
        program.close(block![Action::Handle(handler, 1), locked(&mutex, probe(&x))]);
        let found = answer(program.finish(Api::Pthreads));
        assert_eq!((kinds(&found), found.values()), ([error].into(), vec![vec![0, 1]]));
    }
}

#[test]
fn a_wait_behind_a_holder_that_hangs_is_a_deadlock() {
    let (program, _, mutex) = start();
    let bodies = [block![lock(&mutex), Action::Hang], locked(&mutex, Block::new())];
    assert_eq!(
        answer(fork_and_join(program, bodies, vec![])).errors(),
        [(Error::Deadlock, "pthread_mutex_lock(&m2);")]
    );
}

#[test]
fn each_thread_has_its_own_variable_until_it_ends() {
    let (mut program, ..) = start();
    let (own, lent) = (program.thread_local(3), program.zeroed("lent", INT_POINTER));
    let child = block![own.set(binary(&own, Add, 1)), probe(&own), lent.set(own.address())];
    let found = answer(after(own.set(7), fork_and_join(program, [child], block![probe(&own), probe(&lent.target())])));
    assert_eq!((kinds(&found), found.values()), ([Error::DanglingPointer].into(), vec![vec![4], vec![7]]));
}
