//! The explorer against small programs whose behaviour is plain. tests/hardware shows the same rules on an emulator.
#![cfg(test)]

use std::collections::BTreeSet;

use super::code::{Board, Call, Caller, Chip, KernelSettings, LockKind, Patience, Register, Storage, Vector};
use super::explore::every_schedule;
use super::writer::Writer;
use crate::behaviour::{Behaviour, Error, Number};

const MAINLINE: Chip = Chip::Mainline { priority_bits: 3 };

fn bare(chip: Chip, vectors: &[Vector], storage: Storage) -> Board {
    let (vectors, variables) = (vectors.to_vec(), vec![storage]);
    Board { chip, vectors, variables, kernel: None, tasks: vec![], queues: vec![], locks: vec![] }
}

type Body<'a> = &'a dyn Fn(&mut Writer);

/// Each task delays before each run of its body, and `main` ends by starting the tasks.
fn explore(board: Board, handlers: &[Body], tasks: &[Body], main: Body) -> Behaviour {
    let mut out = Writer::new(board);
    for (id, body) in handlers.iter().enumerate() {
        out.begin_handler(id);
        body(&mut out);
        out.end_handler();
    }
    for (id, body) in tasks.iter().enumerate() {
        out.begin_task(id);
        let block = out.begin_loop();
        out.kernel(Call::Delay);
        body(&mut out);
        out.end_loop(block);
        out.end_thread();
    }
    out.begin_main();
    main(&mut out);
    (0..tasks.len()).for_each(|id| out.kernel(Call::CreateTask(id)));
    tasks.first().into_iter().for_each(|_| out.kernel(Call::StartScheduler));
    out.end_thread();
    let behaviour = every_schedule(&out.finish().1, super::MOST_STATES);
    assert!(behaviour.exhaustive);
    behaviour
}

fn write(out: &mut Writer) {
    out.store(0, 1);
}

#[test]
fn a_mask_keeps_out_only_what_it_covers() {
    let races = |vector, priority, register, value| {
        let main = |out: &mut Writer| {
            out.set_priority(0, priority);
            out.enable(0);
            out.set(register, value);
            write(out);
        };
        explore(bare(MAINLINE, &[vector], Storage::Plain), &[&write], &[], &main).has(Error::DataRace)
    };
    assert!(!races(Vector::Irq(0), 0, Register::Mask, 1) && races(Vector::Irq(0), 0, Register::Mask, 0));
    assert!(races(Vector::Nmi, 0, Register::Mask, 1) && races(Vector::Nmi, 0, Register::FaultMask, 1));
    assert!(
        !races(Vector::Irq(0), 0x80, Register::BasePri, 0x80) && races(Vector::Irq(0), 0x60, Register::BasePri, 0x80)
    );
    assert!(races(Vector::Irq(0), 0x80, Register::BasePri, 0x10), "the chip takes this BASEPRI for 0");
}

#[test]
fn only_a_smaller_group_priority_preempts() {
    let races = |priority, grouping| {
        let main = |out: &mut Writer| {
            out.set_grouping(grouping);
            out.set_priority(0, 0xa0);
            out.set_priority(1, priority);
            (0..2).for_each(|handler| out.enable(handler));
        };
        let board = bare(MAINLINE, &[Vector::Irq(0), Vector::Irq(1)], Storage::Plain);
        explore(board, &[&write, &write], &[], &main).has(Error::DataRace)
    };
    assert_eq!([races(0x80, 0), races(0xa0, 0), races(0xb0, 0), races(0x80, 5)], [true, false, false, false]);
}

#[test]
fn an_avr_handler_that_unmasks_meets_itself() {
    for unmasks in [false, true] {
        let main = |out: &mut Writer| {
            out.enable(0);
            out.set(Register::Mask, 0);
        };
        let board = bare(Chip::Avr, &[Vector::AvrTimer { timer: 0, unmasks }], Storage::Plain);
        assert_eq!(explore(board, &[&write], &[], &main).has(Error::DataRace), unmasks);
    }
}

#[test]
fn words_and_registers_race_only_in_updates() {
    let races = |storage, handler: Body, access: Body| {
        let main = |out: &mut Writer| {
            out.enable(0);
            access(out);
        };
        explore(bare(MAINLINE, &[Vector::Irq(0)], storage), &[handler], &[], &main).has(Error::DataRace)
    };
    let update = |out: &mut Writer| out.update(0);
    assert!(!races(Storage::Word, &write, &write) && races(Storage::Wide, &write, &write));
    assert!(races(Storage::Word, &write, &update) && races(Storage::Word, &update, &write));
    assert!(races(Storage::Device, &write, &update) && !races(Storage::Device, &update, &write));
}

fn with_kernel(tasks: &[u8], time_slicing: bool, lock: LockKind) -> Board {
    let kernel = Some(KernelSettings { limit: 0x60, time_slicing, is_shown: true });
    Board {
        kernel,
        tasks: tasks.to_vec(),
        queues: vec![1],
        locks: vec![lock; 2],
        ..bare(MAINLINE, &[], Storage::Plain)
    }
}

fn holding(out: &mut Writer, lock: usize, body: Body) {
    let block = out.begin_if_taken(lock, Patience::Endless);
    body(out);
    out.kernel(Call::Give(lock));
    out.end_if(block);
}

#[test]
fn equal_tasks_meet_only_with_time_slices() {
    for time_slicing in [false, true] {
        let board = with_kernel(&[1, 1], time_slicing, LockKind::Mutex);
        assert_eq!(explore(board, &[], &[&write, &write], &|_| {}).has(Error::DataRace), time_slicing);
    }
}

#[test]
fn an_inherited_priority_lets_the_holder_preempt() {
    let low = |out: &mut Writer| {
        holding(out, 0, &|out| {
            out.kernel(Call::Delay);
            out.kernel(Call::EnterCritical);
            write(out);
            out.kernel(Call::ExitCritical);
        });
    };
    for lock in [LockKind::Mutex, LockKind::BinarySemaphore] {
        let tasks: [Body; 3] = [&low, &write, &|out| holding(out, 0, &|_| {})];
        let behaviour = explore(with_kernel(&[1, 2, 3], true, lock), &[], &tasks, &|_| {});
        assert_eq!(behaviour.has(Error::DataRace), lock == LockKind::Mutex);
    }
}

#[test]
fn opposite_orders_deadlock() {
    for order in [[0, 1], [1, 0]] {
        let nested =
            |out: &mut Writer, [outer, inner]: [usize; 2]| holding(out, outer, &|out| holding(out, inner, &write));
        let tasks: [Body; 2] = [&|out| nested(out, [0, 1]), &|out| nested(out, order)];
        let behaviour = explore(with_kernel(&[1, 2], true, LockKind::Mutex), &[], &tasks, &|_| {});
        assert_eq!(behaviour.has(Error::Deadlock), order != [0, 1]);
    }
}

#[test]
fn a_queue_delivers_what_was_sent_unless_the_wait_ends() {
    for (patience, items) in [(Patience::Endless, &[7][..]), (Patience::Limited, &[0, 7])] {
        let receive = |out: &mut Writer| {
            let block = out.begin_if_received(0, Caller::Task(patience));
            out.end_if(block);
        };
        let tasks: [Body; 2] = [&|out| out.send(0, 7, false, Caller::Task(Patience::None)), &receive];
        let behaviour = explore(with_kernel(&[1, 2], true, LockKind::Mutex), &[], &tasks, &|_| {});
        let expected: BTreeSet<_> = items.iter().map(|&item| Number::Integer(item)).collect();
        assert_eq!(behaviour.values.values().last(), Some(&expected));
    }
}
