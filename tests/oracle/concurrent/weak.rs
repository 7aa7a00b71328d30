//! Variants of a program that a compiler or a processor may run in its place.
//!
//! The transformations are the "elementary path transformations" of A. Miné, *Static Analysis of Run-Time Errors in
//! Embedded Real-Time Parallel C Programs*, LMCS 8(1:26), 2012, and the rule numbers are the paper's. Nothing moves
//! across a call or a synchronization. A shared variable may be read early, or once for several uses, but the rules
//! never read it again in place of a local copy.

use std::rc::Rc;

use super::ast::*;
use crate::dice::Dice;

/// Statements keep their lines, so what a variant does can be required of the original.
pub fn variant(program: &Program, dice: &Dice) -> Program {
    let mut variant = program.clone();
    for Function { body, locals, .. } in &mut variant.functions {
        transform(body, locals, dice);
    }
    variant
}

fn transform(block: &mut Block, locals: &mut Vec<Rc<Variable>>, dice: &Dice) {
    for _ in 0..block.len() {
        let at = dice.below(block.len());
        match dice.below(8) {
            0 => eliminate_store(block, at),
            1 => forward_store(block, at),
            2 | 3 => read_early(block, at, locals, dice),
            _ => delay(block, at),
        };
    }
    for statement in block {
        statement.action.blocks().into_iter().for_each(|inner| transform(inner, locals, dice));
    }
}

/// Rule 1: drops a store that the next statement overwrites.
fn eliminate_store(block: &mut Block, at: usize) -> Option<()> {
    let [first, second] = block.get(at..at + 2)? else { return None };
    let (Action::Assign(place, _), Action::Assign(again, value)) = (&first.action, &second.action) else { return None };
    let is_read = Footprint::of_expr(value)?.reads.iter().any(|read| may_alias(read, place));
    (place == again && !is_read && !Footprint::of(first)?.may_stop).then(|| _ = block.remove(at))
}

/// Rules 3 and 5: moves an assignment after the next statement, or after its condition and into both branches.
fn delay(block: &mut Block, at: usize) -> Option<()> {
    let [first, second] = block.get(at..at + 2)? else { return None };
    let mut in_its_place = Block::new();
    let moved = Footprint::of(first)?;
    match &first.action {
        Action::Assign(..) | Action::Probe(_) | Action::Evaluate(_) if !moved.may_stop => {}
        // A store through a pointer may move in those executions in which it would not have failed.
        Action::Assign(place, value) if is_reached_from_registers(place) && !Footprint::of_expr(value)?.may_stop => {
            in_its_place.push(Statement { line: first.line, action: Action::Require(place.clone()) });
        }
        _ => return None,
    }
    if let Action::If(condition, then, otherwise) = &second.action {
        moved.commutes_with(&Footprint::of_expr(condition)?).then_some(())?;
        let [then, otherwise] = [then, otherwise].map(|branch| block![first.clone(), branch.clone()]);
        in_its_place.push(Statement { line: second.line, action: Action::If(condition.clone(), then, otherwise) });
    } else {
        moved.commutes_with(&Footprint::of(second)?).then_some(())?;
        in_its_place.extend([second.clone(), first.clone()]);
    }
    block.splice(at..at + 2, in_its_place);
    Some(())
}

/// Rule 7: the loads after the store of a constant take that constant.
fn forward_store(block: &mut Block, at: usize) -> Option<()> {
    let Action::Assign(place, constant @ Expr::Int(_)) = block[at].action.clone() else { return None };
    (is_fixed_global(&place) && place.ty() == Type::Int).then_some(())?;
    replace_loads(&mut block[at + 1..], &place, &mut || Some(constant.clone()));
    Some(())
}

/// Rules 8 and 6: reads a global here, above any conditions, and uses the value for some of the loads that follow.
fn read_early(block: &mut Block, at: usize, locals: &mut Vec<Rc<Variable>>, dice: &Dice) -> Option<()> {
    let reads = block[at..].iter().map_while(Footprint::of).flat_map(|footprint| footprint.reads);
    let candidates: Vec<_> = reads.filter(|place| is_fixed_global(place) && place.ty() != Type::Atomic).collect();
    let from = (!candidates.is_empty()).then(|| dice.pick(&candidates))?;
    let early = Rc::new(Variable { name: format!("early{}", locals.len()), ty: from.ty(), storage: Storage::Register });
    locals.push(early.clone());
    let register = Place::Variable(early);
    replace_loads(&mut block[at..], &from, &mut || dice.percent(70).then(|| Expr::from(&register)));
    block.insert(at, Statement { line: block[at].line, action: Action::Prefetch { register, from } });
    Some(())
}

/// Stops at the first statement that may write the place or synchronize.
fn replace_loads(statements: &mut [Statement], place: &Place, replacement: &mut dyn FnMut() -> Option<Expr>) {
    fn visit(expr: &mut Expr, place: &Place, replacement: &mut dyn FnMut() -> Option<Expr>) {
        match expr {
            Expr::Load(loaded) if loaded == place => *expr = replacement().unwrap_or_else(|| place.into()),
            Expr::Load(Place::Element(_, index)) => visit(index, place, replacement),
            Expr::Binary(_, a, b) => [a, b].into_iter().for_each(|operand| visit(operand, place, replacement)),
            _ => {}
        }
    }
    for statement in statements {
        if Footprint::of(statement).is_none_or(|it| it.writes.iter().any(|written| may_alias(written, place))) {
            return;
        }
        if let Action::Assign(_, expr)
        | Action::Probe(expr)
        | Action::Assert(expr)
        | Action::If(expr, ..)
        | Action::While(expr, _) = &mut statement.action
        {
            visit(expr, place, replacement);
        }
        statement.action.blocks().into_iter().for_each(|inner| replace_loads(inner, place, replacement));
    }
}

fn is_fixed_global(place: &Place) -> bool {
    place.fixed_in().is_some_and(|variable| matches!(variable.storage, Storage::Global(_)))
}

/// Whether no other thread can change which cell it is.
fn is_reached_from_registers(place: &Place) -> bool {
    match place {
        Place::Target(pointer) => pointer.is_register(),
        Place::Field(base, _) => is_reached_from_registers(base),
        Place::Variable(_) | Place::Element(..) => false,
    }
}

fn may_alias(one: &Place, other: &Place) -> bool {
    let both_fixed = one.fixed_in().is_some() && other.fixed_in().is_some();
    if both_fixed || one.is_register() || other.is_register() { one == other } else { one.ty() == other.ty() }
}

impl Action {
    fn blocks(&mut self) -> Vec<&mut Block> {
        match self {
            Action::If(_, then, otherwise) => vec![then, otherwise],
            Action::While(_, body) | Action::WithCleanup { body, .. } => vec![body],
            _ => Vec::new(),
        }
    }
}

/// What a piece of code touches. Code that calls or synchronizes has none.
#[derive(Default)]
struct Footprint {
    reads: Vec<Place>,
    writes: Vec<Place>,
    /// It may fail or loop: the opposite of the paper's `nonblock`.
    may_stop: bool,
}

impl Footprint {
    fn of(statement: &Statement) -> Option<Footprint> {
        let mut footprint = Footprint::default();
        footprint.statement(statement).map(|()| footprint)
    }

    fn of_expr(expr: &Expr) -> Option<Footprint> {
        let mut footprint = Footprint::default();
        footprint.expr(expr).map(|()| footprint)
    }

    fn commutes_with(&self, other: &Footprint) -> bool {
        let disturbs = |writer: &Footprint, victim: &Footprint| {
            let mut touched = victim.reads.iter().chain(&victim.writes);
            touched.any(|place| writer.writes.iter().any(|written| may_alias(written, place)))
        };
        !disturbs(self, other) && !disturbs(other, self)
    }

    fn statement(&mut self, statement: &Statement) -> Option<()> {
        match &statement.action {
            Action::Assign(place, value) => {
                self.writes.push(place.clone());
                self.address(place)?;
                self.expr(value)
            }
            Action::Evaluate(value) | Action::Probe(value) => self.expr(value),
            Action::Assert(condition) => self.guard(condition, &[], &[]),
            Action::If(condition, then, otherwise) => self.guard(condition, then, otherwise),
            Action::While(condition, body) => self.guard(condition, body, &[]),
            Action::Require(place) => self.address(place),
            Action::Prefetch { register, from } => self.statement(&register.set(from)),
            _ => None,
        }
    }

    fn guard(&mut self, condition: &Expr, then: &[Statement], otherwise: &[Statement]) -> Option<()> {
        self.may_stop = true;
        self.expr(condition)?;
        then.iter().chain(otherwise).try_for_each(|statement| self.statement(statement))
    }

    fn address(&mut self, place: &Place) -> Option<()> {
        self.may_stop |= place.fixed_in().is_none();
        match place {
            Place::Variable(_) => Some(()),
            Place::Target(pointer) => self.load(pointer),
            Place::Field(base, _) => self.address(base),
            Place::Element(base, index) => {
                self.expr(index)?;
                if matches!(base.ty(), Type::Array(..)) { self.address(base) } else { self.load(base) }
            }
        }
    }

    fn load(&mut self, place: &Place) -> Option<()> {
        // Other memory may be uninitialized.
        self.may_stop |= !place.is_register() && !is_fixed_global(place);
        self.reads.push(place.clone());
        self.address(place)
    }

    fn expr(&mut self, expr: &Expr) -> Option<()> {
        match expr {
            Expr::Int(_) | Expr::Any(..) | Expr::Unknown(_) | Expr::Function(_) | Expr::OwnHandle | Expr::Cancelled => {
                Some(())
            }
            Expr::Load(place) => self.load(place),
            Expr::Address(place) => self.address(place),
            Expr::Binary(operator, left, right) => {
                // Stored values are small, so only a large constant overflows.
                let is_large = |operand: &Expr| matches!(operand, Expr::Int(value) if value.unsigned_abs() > 1 << 20);
                let divides = matches!(operator, Operator::Divide | Operator::Remainder);
                self.may_stop |= is_large(left) || is_large(right) || (divides && !matches!(**right, Expr::Int(1..)));
                self.expr(left)?;
                self.expr(right)
            }
            Expr::Select(condition, yes, no) => [condition, yes, no].into_iter().try_for_each(|part| self.expr(part)),
            // Counts as a write even if it loads, as the operations on one atomic object stay in order.
            Expr::Atomic(_, place, Order::Relaxed) => {
                self.writes.push(place.clone());
                self.address(place)
            }
            Expr::Atomic(..)
            | Expr::Primitive(..)
            | Expr::Call(..)
            | Expr::Allocate { .. }
            | Expr::TryLock(_)
            | Expr::IsLocked(_) => None,
        }
    }
}
