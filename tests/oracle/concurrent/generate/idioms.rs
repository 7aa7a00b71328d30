//! Protocols that a program builds for itself from flags, counters and indices.

use std::cell::Cell;

use super::Generator;
use super::resource::{Kind, Resource};
use crate::concurrent::ast::{Operator::*, *};

/// Of a table that is handed out by tickets, or guarded by element. Its last element is spare, for a mistake to reach.
const ELEMENTS: usize = 5;
const LAST_USED: i32 = ELEMENTS as i32 - 2;

fn add(cell: &Place, step: i32) -> Statement {
    cell.set(binary(cell, Add, step))
}

impl Generator {
    pub(super) fn idiom(&mut self) -> Resource {
        let kinds: &[(usize, Kind)] = &[
            (4, Self::spin_lock),
            (4, Self::published_by_flag),
            (4, Self::initialized_once),
            (3, Self::busy_flag),
            (4, Self::tickets),
            (3, Self::striped_table),
            (4, Self::related_counters),
            (2, Self::queue_of_blocks),
        ];
        self.dice.weighted(kinds)(self)
    }

    fn order(&self, needed: Order) -> Order {
        if self.dice.slip() { Order::Relaxed } else { self.dice.pick(&[needed, Order::Sequential]) }
    }

    fn spin_lock(&mut self) -> Resource {
        let flag = self.program.zeroed("spin", Type::Atomic);
        Resource::new(&self.data(), move |this, data| {
            let order = this.order(Order::Acquire);
            let release = Action::Evaluate(flag.atomically(Atomic::Store(0), this.order(Order::Release)));
            let spin = |busy: Expr| Action::While(busy, Block::new());
            let acquire = match this.dice.below(2) {
                _ if this.dice.slip() => block![
                    spin(flag.atomically(Atomic::Load, order)),
                    Action::Evaluate(flag.atomically(Atomic::Store(1), Order::Sequential)),
                ],
                0 => spin(flag.atomically(Atomic::Exchange(1), order)).into(),
                _ => spin(is_zero(flag.atomically(Atomic::CompareExchange(0, 1), order))).into(),
            };
            let access = this.access(data);
            match this.dice.below(3) {
                0 if this.dice.slip() => block![acquire, release, access],
                1 if this.dice.slip() => block![acquire, access, release.clone(), release],
                _ => block![acquire, access, release],
            }
        })
    }

    /// The first use writes the data and raises a flag. The others read it once they see the flag.
    pub(super) fn published_by_flag(&mut self) -> Resource {
        let (flag, mutex) = (self.program.zeroed("ready", Type::Atomic), self.mutex());
        let (by_mutex, written) = (self.dice.percent(35), Cell::new(false));
        Resource::new(&self.data(), move |this, data| {
            if !written.replace(true) || this.dice.slip() {
                let raise = match by_mutex {
                    true => locked(&mutex, block![flag.set(1), Action::Broadcast(this.condition.clone())]),
                    false => Action::Evaluate(flag.atomically(Atomic::Store(1), this.order(Order::Release))).into(),
                };
                let write = this.write(data);
                return if this.dice.slip() { block![raise, write] } else { block![write, raise] };
            }
            let read = probe(&this.cell(data));
            if by_mutex {
                let wait = Block::from(Action::Wait { condition: this.condition.clone(), mutex: mutex.clone() });
                let wait = if this.dice.slip() {
                    when(is_zero(&flag), wait)
                } else {
                    Action::While(is_zero(&flag), wait).into()
                };
                return block![locked(&mutex, wait), read];
            }
            when(flag.atomically(Atomic::Load, this.order(Order::Acquire)), read).into()
        })
    }

    /// Whoever finds the flag clear under the mutex writes the data. An atomic flag lets later threads skip the mutex.
    fn initialized_once(&mut self) -> Resource {
        let is_atomic = self.dice.percent(60);
        let (flag, mutex) =
            (self.program.zeroed("ready", if is_atomic { Type::Atomic } else { Type::Int }), self.mutex());
        Resource::new(&self.data(), move |this, data| {
            let look = |this: &Self| match is_atomic {
                true => flag.atomically(Atomic::Load, this.order(Order::Acquire)),
                false => Expr::from(&flag),
            };
            let store = |this: &Self, value| match is_atomic {
                true => Action::Evaluate(flag.atomically(Atomic::Store(value), this.order(Order::Release))).into(),
                false => flag.set(value),
            };
            let (write, raise, read) = (this.write(data), store(this, 1), probe(&this.cell(data)));
            let fill = if this.dice.slip() { block![raise, write] } else { block![write, raise] };
            let clear = if this.dice.slip() { locked(&mutex, store(this, 0)) } else { Block::new() };
            let fill = when(is_zero(look(this)), fill);
            let once = this.critical(&mutex, Block::new(), fill.into());
            match this.dice.below(3) {
                0 if is_atomic => block![when(is_zero(look(this)), once), read, clear],
                1 if is_atomic => block![when(look(this), read), clear],
                _ => block![once, read, clear],
            }
        })
    }

    /// The mutex guards only the flag, and the flag the data.
    fn busy_flag(&mut self) -> Resource {
        let (busy, mutex) = (self.program.zeroed("busy", Type::Int), self.mutex());
        Resource::new(&self.data(), move |this, data| {
            let wait = Block::from(Action::Wait { condition: this.condition.clone(), mutex: mutex.clone() });
            let wait = if this.dice.slip() { when(&busy, wait) } else { Action::While((&busy).into(), wait).into() };
            let take = this.critical(&mutex, wait.into(), busy.set(this.dice.pick(&[1, 1, 2])).into());
            let (access, give) = (this.access(data), this.critical(&mutex, Block::new(), busy.set(0).into()));
            match this.dice.below(3) {
                0 if this.dice.slip() => block![take, give, access],
                1 if this.dice.slip() => block![take, access, give.clone(), give],
                2 if this.dice.slip() => block![when(MAYBE, take), access, give],
                _ => block![take, access, give],
            }
        })
    }

    /// Each use draws a number, and owns the element that has it.
    fn tickets(&mut self) -> Resource {
        let table = self.program.global("table", Type::Array(&Type::Int, ELEMENTS), self.values(2));
        let (next, mutex) = (self.program.zeroed("next", Type::Int), self.mutex());
        Resource::new(&[table], move |this, data| {
            let ticket = this.program.register(Type::Int);
            let (read, advance) = (ticket.set(&next), add(&next, 1));
            let (mut element, mut afterwards) = (data[0].at(&ticket), Block::new());
            let mut draw = block![read.clone(), advance.clone()];
            match this.dice.below(6) {
                _ if !this.dice.slip() => {}
                0 => draw = block![advance, read],
                1 => draw = block![read, when(MAYBE, advance)],
                2 => draw = block![read, next.set(binary(binary(&next, Add, 1), Remainder, 2))],
                3 => element = data[0].at(binary(&ticket, Add, MAYBE)),
                4 => element = data[0].at(binary(&ticket, Divide, 2)),
                _ => afterwards = locked(&mutex, when(binary(0, Less, &next), add(&next, -1))),
            }
            let usage = block![element.set(this.value()), probe(&element)];
            let exhausted = block![unlock(&mutex)];
            let drawn = block![draw, unlock(&mutex), afterwards, usage];
            block![lock(&mutex), Action::If(binary(&next, Less, LAST_USED + 1), drawn, exhausted)]
        })
    }

    /// A mutex for each element, of which no thread knows which it takes.
    fn striped_table(&mut self) -> Resource {
        let table = self.program.global("table", Type::Array(&Type::Int, ELEMENTS), self.values(2));
        let mutexes = self.program.zeroed("mutexes", Type::Array(&Type::Mutex, ELEMENTS));
        Resource::new(&[table], move |this, data| {
            let (index, other) = (this.program.register(Type::Int), this.program.register(Type::Int));
            let first = this.dice.int(0..=1);
            let choice =
                block![index.set(this.dice.pick(&[Expr::Any(first, 2), Expr::Any(0, 1), 1.into()])), other.set(&index)];
            let (neighbour, mut change) = (binary(&index, Add, 1), Block::new());
            let (mut mutex, mut element) = (mutexes.at(&index), data[0].at(&other));
            match this.dice.below(4) {
                _ if !this.dice.slip() => {}
                0 => mutex = mutexes.at(neighbour),
                1 => element = data[0].at(neighbour),
                2 => change = when(MAYBE, add(&other, 1)).into(),
                _ => change = other.set(Expr::Any(first, 2)).into(),
            }
            let access = match this.dice.below(3) {
                0 => this.call(vec![(INT_POINTER, element.address())], |this, it| this.write(&[it[0].target()]).into()),
                1 => probe(&element),
                _ => element.set(this.value()),
            };
            block![choice, this.critical(&mutex, change, access.into())]
        })
    }

    /// One counter never passes the other, and either may stay equal to it.
    fn related_counters(&mut self) -> Resource {
        let (behind, ahead) = (self.program.zeroed("behind", Type::Int), self.program.zeroed("ahead", Type::Int));
        let (mutex, in_step) = (self.mutex(), self.dice.percent(50));
        let data = if self.dice.slip() { vec![behind.clone(), ahead.clone()] } else { Vec::new() };
        Resource::new(&data, move |this, _| {
            let has_room = |cell: &Place| binary(cell, Less, 4);
            let change: Block = match this.dice.below(3) {
                0 if this.dice.slip() => this.dice.pick(&[&behind, &ahead]).set(this.dice.int(0..=2)).into(),
                1 if this.dice.slip() => when(binary(&ahead, AtLeast, &behind), add(&behind, 1)).into(),
                2 if this.dice.slip() => {
                    let between = block![unlock(&mutex), lock(&mutex)];
                    when(has_room(&ahead), block![add(&behind, 1), between, add(&ahead, 1)]).into()
                }
                _ if in_step => when(has_room(&ahead), block![add(&behind, 1), add(&ahead, 1)]).into(),
                0 => when(binary(&behind, Less, &ahead), add(&behind, 1)).into(),
                _ => when(has_room(&ahead), add(&ahead, 1)).into(),
            };
            let look = match this.dice.below(3) {
                0 => Action::Assert(binary(&ahead, if in_step { Equal } else { AtLeast }, &behind)).into(),
                _ => probe(binary(&ahead, Subtract, &behind)),
            };
            let [first, second] = if this.dice.percent(50) { [change, look.into()] } else { [look.into(), change] };
            this.critical(&mutex, first, second)
        })
    }

    /// A block belongs to whoever has made it or taken it out, and to nobody while it waits.
    fn queue_of_blocks(&mut self) -> Resource {
        let queue = self.program.zeroed("queue", Type::Array(&INT_POINTER, 2));
        let (head, tail) = (self.program.zeroed("head", Type::Int), self.program.zeroed("tail", Type::Int));
        let (mutex, has_producer) = (self.mutex(), Cell::new(false));
        Resource::new(&[], move |this, _| {
            let block = this.program.register(INT_POINTER);
            let (write, free) = (block.target().set(this.value()), Action::Free((&block).into()));
            if !this.endless && (!has_producer.replace(true) || this.dice.percent(25)) {
                let put = when(binary(&tail, Less, 2), block![queue.at(&tail).set(&block), add(&tail, 1)]);
                let put = this.critical(&mutex, Block::new(), put.into());
                let steps = match this.dice.below(3) {
                    0 if this.dice.slip() => block![put, write],
                    1 if this.dice.slip() => block![write, put, probe(&block.target())],
                    2 if this.dice.slip() => block![write, put, free],
                    _ => block![write, put],
                };
                return block![block.set(Expr::Allocate { ty: Type::Int, zeroed: false }), when(&block, steps)];
            }
            let advance = if this.dice.slip() { Block::new() } else { add(&head, 1).into() };
            let take = when(binary(&head, Less, &tail), block![block.set(&queue.at(&head)), advance]);
            let consume = when(&block, block![probe(&block.target()), write, free]);
            block![block.set(0), this.critical(&mutex, Block::new(), take.into()), consume]
        })
    }
}
