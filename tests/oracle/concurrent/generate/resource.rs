//! Shared data, and the protocols by which threads use it.

use std::rc::Rc;

use super::Generator;
use crate::concurrent::ast::{Operator::*, *};

#[derive(Clone)]
pub struct Resource {
    /// What a thread may use without the protocol while no other exists.
    pub data: Vec<Place>,
    /// Makes one use by the protocol.
    pub operation: Rc<dyn Fn(&mut Generator) -> Block>,
}

impl Resource {
    pub fn new(data: &[Place], operation: impl Fn(&mut Generator, &[Place]) -> Block + 'static) -> Resource {
        let captured = data.to_vec();
        Resource { data: data.to_vec(), operation: Rc::new(move |generator| operation(generator, &captured)) }
    }
}

pub type Kind = fn(&mut Generator) -> Resource;

fn contents(node: &Place) -> [Place; 2] {
    [node.field(Field::Value), node.field(Field::Items)]
}

impl Generator {
    pub(super) fn resource(&mut self) -> Resource {
        let kinds: &[(usize, Kind)] = &[
            (26, Self::under_one_mutex),
            (8, Self::under_two_mutexes),
            (6, Self::mutex_for_each_element),
            (6, Self::mutex_in_each_node),
            (4, Self::mutex_behind_pointer),
            (4, Self::linked_list),
            (10, Self::shared_pointer),
            (12, Self::mailbox),
            (5, Self::atomic_counter),
            (12, Self::idiom),
            (7, Self::unprotected),
            (8, Self::lock_order),
        ];
        self.dice.weighted(kinds)(self)
    }

    fn node(&mut self, next: Expr) -> Place {
        self.program.global("node", Type::Node, [self.values(3), vec![next]].concat())
    }

    fn scalar(&mut self) -> Place {
        self.program.global("g", Type::Int, self.values(1))
    }

    pub(super) fn data(&mut self) -> Vec<Place> {
        match self.dice.below(10) {
            0..3 => vec![self.scalar()],
            3..7 => vec![self.scalar(), self.scalar()],
            7 | 8 => {
                vec![self.program.global("table", Type::Array(&Type::Int, 2 + self.dice.below(2)), self.values(2))]
            }
            _ => contents(&self.node(0.into())).to_vec(),
        }
    }

    pub(super) fn mutex(&mut self) -> Place {
        let mutex = self.program.zeroed("mutex", Type::Mutex);
        self.choose_protocol(&mutex);
        mutex
    }

    pub(super) fn under_one_mutex(&mut self) -> Resource {
        let mutex = self.mutex();
        Resource::new(&self.data(), move |this, data| this.guarded_access(&mutex, data))
    }

    /// Writers hold both mutexes and readers either, or a thread passes from the one to the other.
    pub(super) fn under_two_mutexes(&mut self) -> Resource {
        let (one, other) = (self.mutex(), self.mutex());
        Resource::new(&self.data(), move |this, data| {
            let (outer, inner) = if this.dice.slip() { (&other, &one) } else { (&one, &other) };
            let (read, access) = (probe(&this.cell(data)), this.access(data));
            match this.dice.below(5) {
                0 | 1 => locked(this.dice.pick(&[outer, inner]), if this.dice.slip() { access } else { read.into() }),
                2 => locked(outer, block![locked(inner, access), read]),
                _ => {
                    let last = if this.dice.slip() { this.write(data) } else { read };
                    block![lock(outer), lock(inner), access, unlock(outer), last, unlock(inner)]
                }
            }
        })
    }

    /// Each use takes two neighbours in a ring of mutexes, which is safe in ascending order, under a gate, or if the
    /// second is only tried.
    pub(super) fn lock_order(&mut self) -> Resource {
        let ring: Vec<_> = (0..self.dice.pick(&[2, 2, 3])).map(|_| self.mutex()).collect();
        let (style, uses) = (self.dice.below(3), std::cell::Cell::new(0));
        Resource::new(&[], move |this, _| {
            let first = uses.replace(uses.get() + 1) % ring.len();
            let second = (first + 1) % ring.len();
            let pause = this.sometimes_sleep(50);
            let both = |first: usize, second: usize| {
                locked(&ring[first], block![pause.clone(), locked(&ring[second], Block::new())])
            };
            match style {
                _ if this.dice.slip() => both(first, second),
                0 if this.dice.slip() => block![locked(&this.outer_mutex, Block::new()), both(first, second)],
                0 => locked(&this.outer_mutex, both(first, second)),
                1 if second < first && this.api != Api::Primitives => {
                    locked(&ring[first], when(is_zero(Expr::TryLock(ring[second].clone())), unlock(&ring[second])))
                }
                _ => both(first.min(second), first.max(second)),
            }
        })
    }

    pub(super) fn mutex_for_each_element(&mut self) -> Resource {
        let table = self.program.global("table", Type::Array(&Type::Int, 2), self.values(2));
        let mutexes = self.program.zeroed("mutexes", Type::Array(&Type::Mutex, 2));
        Resource::new(&[table], move |this, data| {
            let index = this.program.register(Type::Int);
            let choice = index.set(this.dice.pick(&[MAYBE, 0.into(), 1.into()]));
            let element = if this.dice.slip() { data[0].at(binary(1, Subtract, &index)) } else { data[0].at(&index) };
            block![choice, this.guarded_access(&mutexes.at(&index), &[element])]
        })
    }

    fn mutex_in_each_node(&mut self) -> Resource {
        let nodes = [self.node(0.into()), self.node(0.into())];
        Resource::new(&nodes.each_ref().map(|node| node.field(Field::Value)), move |this, _| {
            let any_node = either(nodes[0].address(), nodes[1].address());
            let (owner, user) = (this.program.register(NODE_POINTER), this.program.register(NODE_POINTER));
            let choice = owner.set(this.dice.pick(&[any_node.clone(), nodes[0].address()]));
            let copy = user.set(if this.dice.slip() { any_node } else { (&owner).into() });
            block![choice, copy, this.guarded_access(&owner.target().field(Field::Lock), &contents(&user.target()))]
        })
    }

    /// The mutex is whichever a shared pointer names, which is safe until that changes.
    fn mutex_behind_pointer(&mut self) -> Resource {
        let (usual, other) = (self.mutex(), self.mutex());
        let current = self.program.global("current", MUTEX_POINTER, vec![usual.address()]);
        Resource::new(&self.data(), move |this, data| {
            let change = if this.dice.slip() { current.set(other.address()).into() } else { Block::new() };
            block![locked(&current.target(), this.access(data)), change]
        })
    }

    /// Walked hand over hand.
    fn linked_list(&mut self) -> Resource {
        let last = self.node(0.into());
        let first = self.node(last.address());
        Resource::new(&[first.field(Field::Value), last.field(Field::Value)], move |this, _| {
            let (node, next) = (this.program.register(NODE_POINTER), this.program.register(NODE_POINTER));
            let access = this.access(&[node.target().field(Field::Value)]);
            let advance = block![
                next.set(&node.target().field(Field::Next)),
                when(&next, lock(&next.target().field(Field::Lock))),
                unlock(&node.target().field(Field::Lock)),
            ];
            let visit = if this.dice.slip() { block![advance, access] } else { block![access, advance] };
            let walk = Action::While((&node).into(), block![visit, node.set(&next)]);
            block![node.set(first.address()), lock(&first.field(Field::Lock)), walk]
        })
    }

    /// One mutex guards a pointer and whatever it points to.
    pub(super) fn shared_pointer(&mut self) -> Resource {
        let (mutex, data) = (self.mutex(), self.data());
        let pointer = self.program.global("pointer", INT_POINTER, vec![self.cell(&data).address()]);
        Resource::new(&data, move |this, data| match this.dice.below(7) {
            0 | 1 => {
                let target = if this.dice.percent(25) { 0.into() } else { this.cell(data).address() };
                let access = this.access(data);
                this.critical(&mutex, access, pointer.set(target).into())
            }
            2 if !this.endless => this.call(Vec::new(), |this, _| this.lend_local(&mutex, &pointer)).into(),
            _ => {
                let access = this.access(&[pointer.target()]);
                let checked = if this.dice.slip() { access } else { when(&pointer, access).into() };
                this.critical(&mutex, Block::new(), checked)
            }
        })
    }

    fn lend_local(&mut self, mutex: &Place, pointer: &Place) -> Block {
        let local = self.program.stack("lent", Type::Int);
        let take_back = if self.dice.slip() { Block::new() } else { pointer.set(0).into() };
        let lend = locked(mutex, pointer.set(local.address()));
        block![local.set(self.value()), lend, self.critical(mutex, take_back, probe(&local).into())]
    }

    /// A stack of nodes on the heap. Whoever takes one out owns it.
    fn mailbox(&mut self) -> Resource {
        let (mutex, head) = (self.mutex(), self.program.zeroed("head", NODE_POINTER));
        let posted = std::cell::Cell::new(false);
        Resource::new(&[], move |this, _| {
            if !this.endless && (!posted.replace(true) || this.dice.percent(25)) {
                this.post(&mutex, &head)
            } else if this.dice.percent(60) {
                this.take(&mutex, &head)
            } else {
                let value = head.target().field(Field::Value);
                let access = match this.dice.below(3) {
                    0 => locked(&head.target().field(Field::Lock), this.access(&[value])),
                    _ => this.access(&[value]),
                };
                this.critical(&mutex, Block::new(), when(&head, access).into())
            }
        })
    }

    fn post(&mut self, mutex: &Place, head: &Place) -> Block {
        let pointer = self.program.register(NODE_POINTER);
        let node = pointer.target();
        let (prepare, fill) = (Action::InitMutex(node.field(Field::Lock)), node.field(Field::Value).set(self.value()));
        let publish = self.critical(mutex, node.field(Field::Next).set(head).into(), head.set(&pointer).into());
        let steps = if self.dice.slip() { block![prepare, publish, fill] } else { block![prepare, fill, publish] };
        let allocate = pointer.set(Expr::Allocate { ty: Type::Node, zeroed: self.dice.percent(40) });
        if self.dice.slip() { block![allocate, steps] } else { block![allocate, when(&pointer, steps)] }
    }

    fn take(&mut self, mutex: &Place, head: &Place) -> Block {
        let pointer = self.program.register(NODE_POINTER);
        let unlink = when(&pointer, head.set(&pointer.target().field(Field::Next)));
        let unlink = if self.dice.slip() { Block::new() } else { unlink.into() };
        let (access, free) = (self.access(&[pointer.target().field(Field::Value)]), Action::Free((&pointer).into()));
        let consume = if self.dice.slip() { block![free, access] } else { block![access, free] };
        // The mistakes of `critical` may skip its code.
        block![pointer.set(0), self.critical(mutex, pointer.set(head).into(), unlink), when(&pointer, consume)]
    }

    pub(super) fn atomic_counter(&mut self) -> Resource {
        let counter = self.program.global("counter", Type::Atomic, self.values(1));
        Resource::new(&[], move |this, _| {
            let order = this.dice.pick(&[Order::Relaxed, Order::Sequential]);
            let operation = match this.dice.below(5) {
                0 => Atomic::Store(this.value()),
                1 => Atomic::Exchange(this.value()),
                2 => Atomic::CompareExchange(this.dice.int(0..=2), this.value()),
                _ if this.endless => Atomic::Load,
                _ => Atomic::Add(this.dice.pick(&[-1, 1, 2])),
            };
            let change = match (operation, counter.atomically(operation, order)) {
                _ if this.dice.slip() => this.dice.pick(&[counter.set(this.value()), probe(&counter)]),
                (Atomic::Store(_), store) => Action::Evaluate(store).into(),
                (_, result) => probe(result),
            };
            block![change, probe(counter.atomically(Atomic::Load, order))]
        })
    }

    /// Plain flags in place of synchronization, which weak memory defeats: Dekker's exclusion, or a message.
    pub(super) fn unprotected(&mut self) -> Resource {
        let flags = [self.program.zeroed("flag", Type::Int), self.program.zeroed("flag", Type::Int)];
        let (style, uses) = (self.dice.below(3), std::cell::Cell::new(0));
        Resource::new(&self.data(), move |this, data| {
            let side = uses.replace(uses.get() + 1) % 2;
            match (style, side) {
                (0, _) => block![flags[side].set(1), when(is_zero(&flags[1 - side]), this.access(data))],
                (1, 0) => block![this.write(data), flags[0].set(1)],
                (1, _) => when(&flags[0], probe(&this.cell(data))).into(),
                _ => block![this.access(data), this.access(data)],
            }
        })
    }
}
