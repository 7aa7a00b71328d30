//! Programs with known answers under priorities.

use super::*;
use crate::concurrent::priority::by_priority;

const FIFO: Api = Api::RealTime { round_robin: false, main_priority: 50 };

fn thread(priority: u8, body: impl Into<Block>) -> (Task, Block) {
    (Task { priority, interrupt: false }, body.into())
}

fn handler(priority: u8, body: impl Into<Block>) -> (Task, Block) {
    (Task { priority, interrupt: true }, body.into())
}

fn schedule<const N: usize>(
    mut program: Builder,
    api: Api,
    setup: impl Into<Block>,
    tasks: [(Task, Block); N],
) -> Answer {
    let declarations = tasks.map(|(task, body)| {
        program.open("task", Type::Void);
        Statement::from(Action::Declare(program.close(body), task, None))
    });
    program.close(block![setup, declarations, Action::Start]);
    let mut program = program.finish(api);
    let source = print(&mut program);
    let behaviour = by_priority(&compile(&program), BOUND);
    assert!(behaviour.exhaustive);
    Answer::new(&source, behaviour)
}

/// Only a task that gets in between the two stores can see 1.
fn flicker(x: &Place) -> Block {
    block![x.set(1), x.set(2)]
}

fn look_later(x: &Place) -> Block {
    block![Action::Sleep, probe(x)]
}

#[test]
fn only_a_higher_priority_or_a_time_slice_cuts_in() {
    let round_robin = Api::RealTime { round_robin: true, main_priority: 50 };
    for (api, reader, cuts_in) in
        [(FIFO, 10, false), (FIFO, 20, false), (FIFO, 30, true), (round_robin, 20, true), (Api::Primitives, 20, true)]
    {
        let (program, x, _) = start();
        let found = schedule(program, api, Block::new(), [thread(20, flicker(&x)), thread(reader, look_later(&x))]);
        assert_eq!(found.values()[0].contains(&1), cuts_in, "{api:?} at {reader}");
        assert_eq!(found.errors().is_empty(), !cuts_in, "{api:?} at {reader}");
    }
}

#[test]
fn a_free_mutex_stays_free_until_the_higher_thread_sleeps() {
    for (sleeps, expected) in [(0, vec![0, 2]), (1, vec![0, 1, 2])] {
        let (program, x, mutex) = start();
        let high = when(is_zero(Expr::IsLocked(mutex.clone())), block![when(sleeps, Action::Sleep), probe(&x)]);
        let tasks = [thread(1, locked(&mutex, flicker(&x))), thread(2, block![Action::Sleep, high])];
        let found = schedule(program, Api::Primitives, Block::new(), tasks);
        assert_eq!((found.values(), found.errors().is_empty()), (vec![expected], sleeps == 0));
    }
}

#[test]
fn a_ceiling_keeps_out_priorities_up_to_its_own() {
    let (program, x, mutex) = start();
    let tasks = [thread(10, locked(&mutex, flicker(&x))), thread(20, look_later(&x)), thread(30, look_later(&x))];
    let found = schedule(program, FIFO, Action::SetProtocol(mutex, Protocol::Ceiling(20)), tasks);
    assert_eq!(found.values(), [vec![0, 2], vec![0, 1, 2]]);
}

#[test]
fn inheritance_lets_a_low_thread_cut_into_a_middle_one() {
    for (protocol, cuts_in) in [(Protocol::Plain, false), (Protocol::Inheritance, true)] {
        let (program, x, mutex) = start();
        let low = thread(10, locked(&mutex, probe(&x)));
        let high = thread(30, block![Action::Sleep, locked(&mutex, Block::new())]);
        let tasks = [low, thread(20, block![Action::Sleep, flicker(&x)]), high];
        let found = schedule(program, FIFO, Action::SetProtocol(mutex, protocol), tasks);
        assert_eq!(found.values()[0].contains(&1), cuts_in, "{protocol:?}");
    }
}

#[test]
fn handlers_nest_by_priority_unless_masked() {
    for (reader, masks, cuts_in) in [(1, 0, false), (2, 0, false), (3, 0, true), (3, 1, false)] {
        let (program, x, _) = start();
        let writer = block![when(masks, Action::Mask(true)), flicker(&x), when(masks, Action::Mask(false))];
        let tasks = [thread(9, Action::Sleep), handler(2, writer), handler(reader, probe(&x))];
        let found = schedule(program, Api::Primitives, Block::new(), tasks);
        assert_eq!(found.values(), [if cuts_in { vec![0, 1, 2] } else { vec![0, 2] }]);
    }
}

#[test]
fn a_handler_runs_any_number_of_times() {
    let (program, x, _) = start();
    let count = x.set(binary(binary(&x, Add, 1), Remainder, 4));
    let found = schedule(program, Api::Primitives, Block::new(), [thread(1, probe(&x)), handler(1, count)]);
    assert_eq!(found.values(), [[0, 1, 2, 3]]);
}

#[test]
fn a_ceiling_prevents_the_deadlock_of_opposite_orders() {
    for (protocol, deadlocked_lines) in [(Protocol::Plain, 2), (Protocol::Inheritance, 2), (Protocol::Ceiling(20), 0)] {
        let (mut program, _, one) = start();
        let other = program.zeroed("m", Type::Mutex);
        let low = thread(10, locked(&one, locked(&other, Block::new())));
        let high = thread(20, block![Action::Sleep, locked(&other, locked(&one, Block::new()))]);
        let setup = block![Action::SetProtocol(one, protocol), Action::SetProtocol(other, protocol)];
        let errors: Vec<_> =
            schedule(program, FIFO, setup, [low, high]).errors().iter().map(|&(error, _)| error).collect();
        assert_eq!(errors, vec![Error::Deadlock; deadlocked_lines], "{protocol:?}");
    }
}

#[test]
fn a_task_that_raises_its_priority_is_not_cut_off() {
    for (raised, values) in [(15, vec![0, 1, 2]), (20, vec![0, 2])] {
        let (program, x, _) = start();
        let writer = block![Action::SetPriority(Expr::OwnHandle, raised), flicker(&x)];
        let found = schedule(program, FIFO, Block::new(), [thread(20, look_later(&x)), thread(10, writer)]);
        assert_eq!(found.values(), [values]);
    }
}
