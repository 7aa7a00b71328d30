//! Tests of the explorer, on programs whose answers are known and against real executions.

mod primitives;
mod priority;

use std::collections::BTreeSet;

use rayon::prelude::*;

use super::ast::{Operator::*, *};
use super::builder::Builder;
use super::{Family, compile::compile, explore, happens_before, print::print, weak, with_weak_variants};
use crate::behaviour::{Behaviour, Error, Number};
use crate::dice::Dice;
use crate::native;
use crate::source::Source;

const BOUND: usize = 5000;

/// A behaviour, with the text of each line in place of its number.
struct Answer {
    lines: Vec<String>,
    behaviour: Behaviour,
}

impl Answer {
    fn new(source: &Source, behaviour: Behaviour) -> Answer {
        Answer { lines: source.finish(|_, _, _| {}).lines().map(|line| line.trim().to_owned()).collect(), behaviour }
    }

    fn errors(&self) -> Vec<(Error, &str)> {
        self.behaviour.errors.iter().map(|&(line, error)| (error, &*self.lines[line as usize - 1])).collect()
    }

    /// For each probe that was reached, from the top of the program.
    fn values(&self) -> Vec<Vec<i128>> {
        let integer = |value: &Number| if let Number::Integer(value) = value { *value } else { panic!("{value:?}") };
        self.behaviour.values.values().map(|values| values.iter().map(integer).collect()).collect()
    }
}

/// A builder with `main` open, a global `x1` and a mutex `m2`.
fn start() -> (Builder, Place, Place) {
    let mut program = Builder::default();
    let (x, mutex) = (program.zeroed("x", Type::Int), program.zeroed("m", Type::Mutex));
    program.open("main", Type::Int);
    (program, x, mutex)
}

/// Starts a thread for each body, joins them all, and goes on with `then`.
fn fork_and_join<const N: usize>(mut program: Builder, bodies: [Block; N], then: impl Into<Block>) -> Program {
    let handles = [(); N].map(|()| program.stack("t", Type::Thread));
    let mut main = Block::new();
    for (handle, body) in handles.iter().zip(bodies) {
        program.open_routine();
        main.push(create(handle, &program.close_routine(body), 0));
    }
    program.close(block![main, Block::from(handles.each_ref().map(join)), then]);
    program.finish(Api::Pthreads)
}

fn answer(mut program: Program) -> Answer {
    let source = print(&mut program);
    let behaviour = explore::in_parallel(&compile(&program), BOUND);
    assert!(behaviour.exhaustive);
    Answer::new(&source, behaviour)
}

fn weak_answer(mut program: Program) -> Answer {
    let source = print(&mut program);
    let mut behaviour = Behaviour::default();
    (0..20).for_each(|seed| behaviour.absorb(with_weak_variants(&program, seed, explore::in_parallel)));
    Answer::new(&source, behaviour)
}

#[test]
fn an_unlocked_increment_races_and_can_be_lost() {
    let (program, x, _) = start();
    let found = answer(fork_and_join(program, [1, 2].map(|step| x.set(binary(&x, Add, step)).into()), probe(&x)));
    assert_eq!(found.errors(), [(Error::DataRace, "x1 = x1 + 1;"), (Error::DataRace, "x1 = x1 + 2;")]);
    assert_eq!(found.values(), [[1, 2, 3]]);
}

#[test]
fn a_mutex_hides_intermediate_values_but_a_wait_shows_them() {
    for (waits, expected) in [(false, vec![0, 2]), (true, vec![0, 1, 2])] {
        let (mut program, x, mutex) = start();
        let wait = Action::Wait { condition: program.zeroed("c", Type::Condition), mutex: mutex.clone() };
        let writer = locked(&mutex, block![x.set(1), when(i32::from(waits), wait), x.set(2)]);
        let found = answer(fork_and_join(program, [writer, locked(&mutex, probe(&x))], Block::new()));
        assert_eq!((found.errors(), found.values()), (vec![], vec![expected]));
    }
}

#[test]
fn a_failed_trylock_holds_nothing() {
    let (program, x, mutex) = start();
    let careless =
        Action::If(is_zero(Expr::TryLock(mutex.clone())), block![x.set(2), unlock(&mutex)], unlock(&mutex).into());
    let found = answer(fork_and_join(program, [locked(&mutex, x.set(1)), careless.into()], probe(&x)));
    assert_eq!(found.errors(), [(Error::LockMisuse, "pthread_mutex_unlock(&m2);")]);
    assert_eq!(found.values(), [[1, 2]]);
}

#[test]
fn different_cells_and_atomic_operations_do_not_race() {
    let (mut program, _, _) = start();
    let (table, counter) = (program.zeroed("a", Type::Array(&Type::Int, 2)), program.zeroed("n", Type::Atomic));
    let add = Action::Evaluate(counter.atomically(Atomic::Add(1), Order::Sequential));
    let bodies = [0, 1].map(|index| block![table.at(index).set(5), add.clone()]);
    let found = answer(fork_and_join(program, bodies, block![probe(&counter), table.at(Expr::Any(1, 2)).set(0)]));
    assert_eq!(found.errors(), [(Error::OutOfBounds, "a3[tp_any_int(1, 2)] = 0;")]);
    assert_eq!(found.values(), [[2]]);
}

#[test]
fn a_block_can_be_missing_uninitialized_or_freed() {
    let (mut program, _, _) = start();
    let block = program.zeroed("p", INT_POINTER);
    let free = when(MAYBE, Action::Free((&block).into()));
    let usage = Action::If(MAYBE, block.target().set(1).into(), probe(binary(&block.target(), Add, 1)).into());
    let body = block![block.set(Expr::Allocate { ty: Type::Int, zeroed: false }), free.clone(), usage, free];
    let errors: BTreeSet<_> =
        answer(fork_and_join(program, [], body)).errors().iter().map(|&(error, _)| error).collect();
    assert_eq!(errors, [Error::DanglingPointer, Error::NullDereference, Error::UninitializedRead].into());
}

#[test]
fn a_child_that_outlives_its_parents_frame_dangles() {
    let (mut program, _, _) = start();
    let argument = program.open_routine();
    let pointer = program.register(INT_POINTER);
    let child = program.close_routine(block![pointer.set(&argument), pointer.target().set(1)]);
    program.open("parent", Type::Void);
    let (handle, local) = (program.stack("t", Type::Thread), program.stack("local", Type::Int));
    let parent = program.close(create(&handle, &child, local.address()));
    let found = answer(fork_and_join(program, [], Action::Evaluate(Expr::Call(parent, Vec::new()))));
    assert_eq!(found.errors(), [(Error::DanglingPointer, "(*p5) = 1;")]);
}

#[test]
fn joining_an_overwritten_handle_ends_only_the_last_thread() {
    let (mut program, x, mutex) = start();
    program.open_routine();
    let routine = program.close_routine(locked(&mutex, x.set(binary(&x, Add, 1))));
    let (handle, index) = (program.stack("t", Type::Thread), program.register(Type::Int));
    let main = block![count_to(&index, 2, create(&handle, &routine, 0)), join(&handle), locked(&mutex, probe(&x))];
    let found = answer(fork_and_join(program, [], main));
    assert_eq!((found.errors(), found.values()), (vec![], vec![vec![1, 2]]));
}

#[test]
fn a_ring_of_locks_deadlocks_unless_a_gate_guards_it() {
    for gated in [0, 1] {
        let (mut program, _, gate) = start();
        let ring = program.zeroed("ring", Type::Array(&Type::Mutex, 3));
        let bodies = [0, 1, 2].map(|index| {
            let both = locked(&ring.at(index), locked(&ring.at((index + 1) % 3), Block::new()));
            block![when(gated, lock(&gate)), both, when(gated, unlock(&gate))]
        });
        let found = answer(fork_and_join(program, bodies, Block::new()));
        let inner_locks = [1, 2, 0].map(|index| format!("pthread_mutex_lock(&ring3[{index}]);"));
        let expected: Vec<_> =
            inner_locks.iter().filter(|_| gated == 0).map(|text| (Error::Deadlock, &**text)).collect();
        assert_eq!(found.errors(), expected);
    }
}

#[test]
fn dekkers_exclusion_holds_only_without_weak_memory() {
    let (mut program, x, _) = start();
    let flags = [program.zeroed("flag", Type::Int), program.zeroed("flag", Type::Int)];
    let enter = x.set(binary(&x, Add, 1));
    let bodies = [0, 1].map(|side| block![flags[side].set(1), when(is_zero(&flags[1 - side]), enter.clone())]);
    let program = fork_and_join(program, bodies, probe(&x));
    assert_eq!(answer(program.clone()).values(), [[0, 1]]);
    assert_eq!(weak_answer(program).values(), [[0, 1, 2]]);
}

#[test]
fn a_message_needs_both_release_and_acquire() {
    use Order::*;
    for (store, load, expected) in
        [(Release, Acquire, vec![7]), (Relaxed, Acquire, vec![0, 7]), (Release, Relaxed, vec![0, 7])]
    {
        let (mut program, x, _) = start();
        let flag = program.zeroed("flag", Type::Atomic);
        let sender = block![x.set(7), Action::Evaluate(flag.atomically(Atomic::Store(1), store))];
        let receiver = when(flag.atomically(Atomic::Load, load), probe(&x));
        assert_eq!(weak_answer(fork_and_join(program, [sender, receiver.into()], Block::new())).values(), [expected]);
    }
}

fn races_by_happens_before(mut program: Program) -> usize {
    print(&mut program);
    assert!(explore::in_parallel(&compile(&program), BOUND).errors.is_empty(), "the accesses never meet");
    happens_before::sample(&compile(&program), &Dice::new(0)).errors.len()
}

#[test]
fn a_flag_orders_accesses_only_by_release_and_acquire() {
    use Order::*;
    for (store, load, lines) in [(Release, Acquire, 0), (Relaxed, Acquire, 2), (Release, Relaxed, 2)] {
        let (mut program, x, _) = start();
        let flag = program.zeroed("flag", Type::Atomic);
        let sender = block![x.set(7), Action::Evaluate(flag.atomically(Atomic::Store(1), store))];
        let receiver = when(flag.atomically(Atomic::Load, load), probe(&x));
        assert_eq!(races_by_happens_before(fork_and_join(program, [sender, receiver.into()], probe(&x))), lines);
    }
}

#[test]
fn a_release_sequence_outlasts_an_update_but_not_another_threads_store() {
    for (operation, lines) in [(Atomic::Exchange(2), 0), (Atomic::Store(2), 2)] {
        let (mut program, x, _) = start();
        let flag = program.zeroed("flag", Type::Atomic);
        let is = |value, order| binary(flag.atomically(Atomic::Load, order), Equal, value);
        let sender = block![x.set(7), Action::Evaluate(flag.atomically(Atomic::Store(1), Order::Release))];
        let relay = when(is(1, Order::Relaxed), Action::Evaluate(flag.atomically(operation, Order::Relaxed)));
        let bodies = [sender, relay.into(), when(is(2, Order::Acquire), probe(&x)).into()];
        assert_eq!(races_by_happens_before(fork_and_join(program, bodies, Block::new())), lines);
    }
}

fn generated(family: Family, seed: u64) -> (Program, Source, Behaviour) {
    let mut program = family.program(seed);
    let source = print(&mut program);
    let behaviour = explore::in_parallel(&compile(&program), BOUND);
    (program, source, behaviour)
}

/// Those that, by the C standard, behave as some interleaving.
fn sequentially_consistent(family: Family, seeds: std::ops::Range<u64>) -> Vec<(u64, Program, Source, Behaviour)> {
    let keep = |seed| {
        let (program, source, behaviour) = generated(family, seed);
        let orderly = behaviour.exhaustive && behaviour.errors.is_empty() && !compile(&program).has_relaxed_atomics;
        orderly.then_some((seed, program, source, behaviour))
    };
    seeds.filter_map(keep).collect()
}

#[test]
fn variants_of_a_race_free_program_do_nothing_new() {
    let programs = sequentially_consistent(Family::Parallel, 0..200);
    assert!(programs.len() > 40, "only {} of 200 programs are free of errors", programs.len());
    programs.iter().for_each(|(seed, program, _, behaviour)| {
        let variant = explore::in_parallel(&compile(&weak::variant(program, &Dice::new(*seed))), BOUND);
        assert!(behaviour.includes(&variant), "seed {seed}: {variant:?} is not within {behaviour:?}");
    });
}

#[test]
fn happens_before_finds_no_race_that_sequential_consistency_rules_out() {
    for (seed, program, _, behaviour) in sequentially_consistent(Family::Parallel, 0..200) {
        let sampled = happens_before::sample(&compile(&program), &Dice::new(seed));
        assert!(behaviour.includes(&sampled), "seed {seed}: {sampled:?} is not within {behaviour:?}");
    }
}

#[test]
fn real_executions_stay_within_the_explored_ones() {
    let families = [Family::Parallel, Family::Primitive, Family::Eventful];
    let seen = families.into_iter().flat_map(|family| sequentially_consistent(family, 0..12)).map(
        |(seed, _, source, behaviour)| {
            let real = native::observe(&source, 10).unwrap();
            assert!(behaviour.includes(&real), "seed {seed}: {real:?} is not within {behaviour:?}");
            real.values.len()
        },
    );
    assert!(seen.sum::<usize>() > 0);
}

#[test]
fn the_generator_reaches_every_kind_of_error() {
    use Error::*;
    let found: BTreeSet<_> = (0..600)
        .into_par_iter()
        .flat_map_iter(|seed| generated(Family::Parallel, seed).2.errors)
        .map(|(_, error)| error)
        .collect();
    let kinds = [Assertion, DanglingPointer, DataRace, DivisionByZero, IntegerOverflow, InvalidFree, LockMisuse];
    for error in kinds.into_iter().chain([Deadlock, NullDereference, OutOfBounds, UninitializedRead]) {
        assert!(found.contains(&error), "no program has {error:?}");
    }
}

#[test]
fn generated_programs_are_valid_c() {
    let folder = tempfile::tempdir().unwrap();
    let mut clang = native::clang();
    for seed in 0..40 {
        let file = folder.path().join(format!("{seed}.c"));
        std::fs::write(&file, print(&mut Family::of(seed).program(seed)).finish(|_, _, _| {})).unwrap();
        clang.arg(file);
    }
    native::output_of(clang.arg("-fsyntax-only")).unwrap();
}
