//! The ways to create threads and join them, and to fail to.
//!
//! Each child owns a slot of its parent's, and `main` uses all data freely whenever it believes that it is alone. A
//! mistake in a join therefore shows as a race.

use super::Generator;
use crate::concurrent::ast::*;

/// What a parent has for the children that it creates together.
pub struct Team {
    pub slots: [Place; 2],
    /// The slots again, if they are the elements of an array.
    array: Option<Place>,
    /// The parent is `main`, and has no other children.
    alone: bool,
    /// A child may have children of its own.
    may_nest: bool,
}

pub type Shape = fn(&mut Generator, &Team) -> Block;

const ONE_AT_A_TIME: &[(usize, Shape)] = &[
    (10, Generator::one_child),
    (4, Generator::optional_child),
    (3, Generator::child_with_result),
    (8, Generator::one_after_another),
    (5, Generator::one_in_each_iteration),
];

const SEVERAL_AT_ONCE: &[(usize, Shape)] = &[
    (18, Generator::two_children),
    (9, Generator::pool),
    (5, Generator::created_by_helper),
    (3, Generator::joined_in_any_order),
    (3, Generator::joined_by_sibling),
];

impl Generator {
    pub(super) fn main_thread(&mut self) -> Block {
        let usual = [ONE_AT_A_TIME, SEVERAL_AT_ONCE].concat();
        let shape = self.dice.weighted(if self.shapes.is_empty() { &usual } else { self.shapes });
        let before = self.while_alone();
        let mut body = match self.dice.below(10) {
            0 | 1 => self.call(Vec::new(), |this, _| this.team(shape, true, true)).into(),
            2 | 3 if self.shapes.is_empty() => {
                // A bystander lives through everything, and nobody joins it.
                let (handle, shape) = (self.handle(), self.dice.weighted(ONE_AT_A_TIME));
                self.program.open_routine();
                let work = self.work(1);
                let start = create(&handle, &self.program.close_routine(work), 0);
                return block![before, start, self.team(shape, false, false), self.ending()];
            }
            _ => self.team(shape, true, true),
        };
        for resource in self.resources.clone().iter().filter(|resource| !resource.data.is_empty()) {
            body.push(probe(&self.cell(&resource.data)));
        }
        block![before, body, self.ending()]
    }

    fn ending(&self) -> Block {
        block![self.teardown.clone(), if self.dice.percent(20) { Action::ExitThread.into() } else { Block::new() }]
    }

    pub(super) fn while_alone(&mut self) -> Block {
        let data = self.dice.pick(&self.resources).data;
        match self.dice.below(4) {
            _ if data.is_empty() => Block::new(),
            0 => Block::new(),
            1 => self.access(&data),
            _ => self.write(&data).into(),
        }
    }

    pub(super) fn handle(&mut self) -> Place {
        match self.dice.below(4) {
            0 => self.program.zeroed("handle", Type::Thread),
            _ => self.program.stack("handle", Type::Thread),
        }
    }

    fn team(&mut self, shape: Shape, alone: bool, may_nest: bool) -> Block {
        let pair = Type::Array(&Type::Int, 2);
        let array = match self.dice.below(6) {
            0 => Some(self.program.zeroed("slots", pair)),
            1 => Some(self.program.register(INT_POINTER)),
            2 | 3 => Some(self.program.stack("slots", pair)),
            _ => None,
        };
        let slots = [0, 1].map(|index| match &array {
            Some(array) => array.at(index),
            None => self.program.stack("slot", Type::Int),
        });
        let filled = if self.dice.slip() { &slots[1..] } else { &slots[..] };
        let fill: Block = filled.iter().map(|slot| slot.set(self.value())).collect();
        let team = Team { slots, array, alone, may_nest };
        let body = block![fill, shape(self, &team), probe(&self.cell(&team.slots))];
        match team.array.filter(Place::is_register) {
            Some(pointer) => {
                let allocate = pointer.set(Expr::Allocate { ty: pair, zeroed: false });
                block![allocate, when(&pointer, block![body, Action::Free((&pointer).into())])]
            }
            None => body,
        }
    }

    /// The body of a child, whose routine is open.
    fn child_body(&mut self, argument: &Place, uses: usize, nests: bool) -> Block {
        let slot = self.program.register(INT_POINTER);
        let own = if self.dice.percent(50) { self.access(&[slot.target()]) } else { Block::new() };
        let work = match nests {
            true => self.team(self.dice.weighted(ONE_AT_A_TIME), false, false),
            false => self.work(uses),
        };
        let (first, second) = if self.dice.percent(50) { (own, work) } else { (work, own) };
        let early_exit: Block = match self.dice.below(16) {
            0 => when(MAYBE, Action::Return(0.into())).into(),
            1 => self.call(Vec::new(), |_, _| when(MAYBE, Action::ExitThread).into()).into(),
            _ => Block::new(),
        };
        block![slot.set(argument), first, early_exit, second]
    }

    fn routine(&mut self, uses: usize, nests: bool) -> Expr {
        let argument = self.program.open_routine();
        let body = self.child_body(&argument, uses, nests);
        self.program.close_routine(body)
    }

    /// A routine for a child that has no sibling running beside it.
    fn only_child(&mut self, team: &Team) -> Expr {
        let uses = if team.may_nest { 1 + self.dice.below(2) } else { 1 };
        self.routine(uses, team.may_nest && self.dice.percent(35))
    }

    fn sibling(&mut self) -> Expr {
        self.routine(self.dice.pick(&[1, 1, 2]), false)
    }

    /// What the parent does while a child runs.
    pub(super) fn meanwhile(&mut self, team: &Team, chance: usize) -> Block {
        match self.dice.slip() {
            true if self.dice.percent(50) => self.access(&team.slots[..1]),
            true => self.while_alone(),
            false => self.work(self.dice.percent(chance).into()),
        }
    }

    /// What the parent does when it has joined every child so far.
    fn in_between(&mut self, team: &Team) -> Block {
        let shared = if team.alone { self.while_alone() } else { Block::new() };
        block![shared, self.write(&team.slots[..1])]
    }

    pub(super) fn join_or_forget(&mut self, handle: &Place) -> Block {
        match self.dice.slip() {
            true if self.dice.percent(50) => Block::new(),
            true => when(MAYBE, join(handle)).into(),
            false => join(handle).into(),
        }
    }

    fn lifetime(&mut self, team: &Team, handle: &Place, routine: &Expr) -> Block {
        block![create(handle, routine, team.slots[0].address()), self.meanwhile(team, 80), self.join_or_forget(handle)]
    }

    pub(super) fn one_child(&mut self, team: &Team) -> Block {
        let (handle, mut routine) = (self.handle(), self.only_child(team));
        if self.dice.percent(20) {
            routine = either(routine, self.sibling());
        }
        self.lifetime(team, &handle, &routine)
    }

    fn optional_child(&mut self, team: &Team) -> Block {
        let (handle, routine, wanted) = (self.handle(), self.only_child(team), self.program.register(Type::Int));
        let start = when(&wanted, create(&handle, &routine, team.slots[0].address()));
        block![wanted.set(MAYBE), start, self.meanwhile(team, 90), when(&wanted, self.join_or_forget(&handle))]
    }

    fn child_with_result(&mut self, team: &Team) -> Block {
        let argument = self.program.open_routine();
        let body = self.child_body(&argument, 1, false);
        let result = if self.dice.slip() {
            let local = self.program.stack("answer", Type::Int);
            let pointer = self.program.register(INT_POINTER);
            block![local.set(self.value()), pointer.set(local.address()), Action::Return((&pointer).into())]
        } else {
            Action::Return((&argument).into()).into()
        };
        let (routine, handle) = (self.program.close_routine(block![body, result]), self.handle());
        let (result, pointer) = (self.program.stack("result", VOID_POINTER), self.program.register(INT_POINTER));
        block![
            create(&handle, &routine, team.slots[0].address()),
            self.meanwhile(team, 80),
            Action::Join { handle, result: Some(result.clone()) },
            pointer.set(&result),
            when(&pointer, self.access(&[pointer.target()])),
        ]
    }

    /// Both use one handle, so a forgotten join overwrites it.
    fn one_after_another(&mut self, team: &Team) -> Block {
        let (handle, first) = (self.handle(), self.routine(1, false));
        let second = if self.dice.percent(50) { first.clone() } else { self.routine(1, false) };
        block![self.lifetime(team, &handle, &first), self.in_between(team), self.lifetime(team, &handle, &second)]
    }

    fn one_in_each_iteration(&mut self, team: &Team) -> Block {
        let (handle, routine) = (self.handle(), self.routine(1, false));
        if self.dice.slip() {
            return block![self.twice(create(&handle, &routine, team.slots[0].address())), join(&handle)];
        }
        let iteration = block![self.lifetime(team, &handle, &routine), self.in_between(team)];
        self.twice(iteration)
    }

    fn second_slot(&self, team: &Team) -> Expr {
        team.slots[usize::from(!self.dice.slip())].address()
    }

    /// Gives the handles too.
    fn start_two(&mut self, team: &Team) -> (Block, [Place; 2]) {
        let (handles, first) = ([self.handle(), self.handle()], self.sibling());
        let second = if self.dice.percent(25) { first.clone() } else { self.sibling() };
        let between = if self.dice.percent(25) { self.write(&team.slots[1..]).into() } else { Block::new() };
        let start_second = create(&handles[1], &second, self.second_slot(team));
        (block![create(&handles[0], &first, team.slots[0].address()), between, start_second], handles)
    }

    fn join_two(&mut self, team: &Team, handles: &[Place; 2]) -> Block {
        let between = if self.dice.slip() { self.while_alone() } else { probe(&team.slots[0]).into() };
        block![self.meanwhile(team, 25), self.join_or_forget(&handles[0]), between, self.join_or_forget(&handles[1])]
    }

    fn two_children(&mut self, team: &Team) -> Block {
        let (start, handles) = self.start_two(team);
        block![start, self.join_two(team, &handles)]
    }

    fn pool(&mut self, team: &Team) -> Block {
        let (handles, routine) = (self.program.stack("handles", Type::Array(&Type::Thread, 2)), self.sibling());
        let index = self.program.register(Type::Int);
        let slot = match &team.array {
            _ if self.dice.slip() => team.slots[0].address(),
            Some(array) => array.at(&index).address(),
            None => select(&index, team.slots[1].address(), team.slots[0].address()),
        };
        let start = count_to(&index, 2, create(&handles.at(&index), &routine, slot));
        let joined = if self.dice.slip() { 1 } else { 2 };
        block![start, self.meanwhile(team, 25), count_to(&index, joined, join(&handles.at(&index)))]
    }

    /// One creation site in two calling contexts.
    fn created_by_helper(&mut self, team: &Team) -> Block {
        let (handles, routine) = ([self.handle(), self.handle()], self.sibling());
        self.program.open("start", Type::Void);
        let (handle, slot) =
            (self.program.parameter(Type::Pointer(&Type::Thread)), self.program.parameter(INT_POINTER));
        let helper = self.program.close(create(&handle.target(), &routine, &slot));
        let start = |handle: &Place, slot| call(&helper, vec![handle.address(), slot]);
        let starts = block![start(&handles[0], team.slots[0].address()), start(&handles[1], self.second_slot(team))];
        block![starts, self.join_two(team, &handles)]
    }

    fn joined_in_any_order(&mut self, team: &Team) -> Block {
        let (start, [one, other]) = self.start_two(team);
        let (order, chosen) = (self.program.register(Type::Int), self.program.register(Type::Thread));
        let between = if self.dice.slip() { self.access(&team.slots) } else { Block::new() };
        let join_first = block![order.set(MAYBE), chosen.set(select(&order, &one, &other)), join(&chosen)];
        block![start, join_first, between, chosen.set(select(&order, &other, &one)), self.join_or_forget(&chosen)]
    }

    fn joined_by_sibling(&mut self, team: &Team) -> Block {
        let (elder, younger, routine) = (self.program.zeroed("elder", Type::Thread), self.handle(), self.sibling());
        self.program.open_routine();
        let body = block![self.work(1), self.join_or_forget(&elder), self.while_alone()];
        let joiner = self.program.close_routine(body);
        block![create(&elder, &routine, team.slots[0].address()), create(&younger, &joiner, 0), join(&younger)]
    }
}
