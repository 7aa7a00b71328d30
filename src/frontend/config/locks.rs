//! `[[locks]]` and `[[masks]]`: the project's own ways to keep other threads out.

use anyhow::Result;

use super::steps::{Counter, Editor, equals, int, primitive, run, when};
use super::syntax::{Lock, Mask};
use crate::ir::{BinaryOp, Expr, Fault, FunctionId, Primitive, SiteId, Step, Type};

impl Editor<'_> {
    pub fn describe_locks(&mut self) -> Result<()> {
        for lock in &self.config.file.locks {
            let Some(first) = lock.take.as_ref().or(lock.r#try.as_ref()) else {
                return Err(self.config.error(&lock.give, "a lock needs the key `take`, or `try`, or both"));
            };
            let own = self.counter(first.get_ref().clone(), false).0;
            if let Some(name) = &lock.take {
                self.replace(name, "takes a lock and never fails", |this, id| {
                    Ok(take(lock, this.mutex(lock, own, id)?))
                })?;
            }
            if let Some(name) = &lock.r#try {
                let success = lock.success.ok_or_else(|| {
                    self.config
                        .error(name, format!("add the key `success`, with what `{name}` returns when it has the lock"))
                })?;
                self.replace(name, "tries to take a lock", |this, id| {
                    let Type::Int(bits) = this.program.functions[id].signature.result else {
                        return Err(this
                            .config
                            .error(name, format!("`{name}` returns no integer; name it under `take`")));
                    };
                    Ok(try_to_take(lock, this.mutex(lock, own, id)?, success.into(), bits))
                })?;
            }
            self.replace(&lock.give, "releases a lock", |this, id| Ok(give(this.mutex(lock, own, id)?)))?;
        }
        Ok(())
    }

    /// Any address names a mutex. Those that the program tells apart by number get addresses after `own`.
    fn mutex(&self, lock: &Lock, own: SiteId, function: FunctionId) -> Result<Expr> {
        let Some(position) = &lock.argument else {
            if self.all_have_parameters(lock) {
                return Err(self.config.error(
                    &lock.give,
                    "add the key `argument`: which one names the lock, from 1, or 0 if there is only one lock",
                ));
            }
            return Ok(Expr::Address(own));
        };
        if *position.get_ref() == 0 {
            return Ok(Expr::Address(own));
        }
        match self.argument(function, position)? {
            (address, Type::Pointer) => Ok(address),
            (number, Type::Int(_)) => Ok(Expr::Binary(BinaryOp::Add, Expr::Address(own).into(), number.into())),
            _ => Err(self.config.error(position, format!("argument {position} is neither a pointer nor an integer"))),
        }
    }

    /// To take several locks for one would hide races.
    fn all_have_parameters(&self, lock: &Lock) -> bool {
        let names = lock.take.iter().chain(&lock.r#try).chain([&lock.give]);
        let mut functions = names.flat_map(|name| self.config.functions_named(name, self.program).unwrap_or_default());
        functions.all(|id| !self.program.functions[id].signature.parameters.is_empty())
    }

    pub fn describe_masks(&mut self) -> Result<()> {
        let masks = &self.config.file.masks;
        let depths: Vec<Counter> =
            masks.iter().map(|mask| self.counter(format!("the depth of {}", mask.disable), true)).collect();
        for (mask, depth) in masks.iter().zip(&depths) {
            self.replace(&mask.disable, "masks every interrupt", |_, _| Ok(disable(mask, *depth)))?;
            self.replace(&mask.enable, "unmasks interrupts", |_, _| Ok(enable(mask, *depth, &depths)))?;
        }
        Ok(())
    }
}

fn acquire(how: Primitive, lock: &Lock, mutex: Expr) -> Step {
    // Inheritance only adds to what the holder may preempt, so it is the safe default.
    let protocol = if lock.ceiling.is_some() { 2 } else { i128::from(lock.inheritance.unwrap_or(true)) };
    run(how, [mutex, int(protocol), int(lock.ceiling.unwrap_or(0))])
}

fn take(lock: &Lock, mutex: Expr) -> Vec<Step> {
    let twice = Step::Fail(Fault::Deadlock, "a thread may take a lock that it already holds".into());
    let check = (!lock.recursive).then(|| when(primitive(Primitive::Holds, [mutex.clone()]), vec![twice]));
    let result = lock.success.map(|success| Step::Return(int(success)));
    check.into_iter().chain([acquire(Primitive::Lock, lock, mutex)]).chain(result).collect()
}

fn try_to_take(lock: &Lock, mutex: Expr, success: i128, bits: u32) -> Vec<Step> {
    let half = 1 << (bits.min(64) - 1);
    let success = (success + half).rem_euclid(2 * half) - half;
    // One range could not leave out the value between these two.
    let failures = [(-half, success - 1), (success + 1, half - 1)].into_iter().filter(|(low, high)| low <= high);
    let fail = |(low, high)| {
        let result = Step::Return(primitive(Primitive::Range, [int(low), int(high)]));
        when(primitive(Primitive::Range, [int(0), int(1)]), vec![result])
    };
    let succeed = [acquire(Primitive::Take, lock, mutex), Step::Return(int(success))];
    [run(Primitive::Block, [])].into_iter().chain(failures.map(fail)).chain(succeed).collect()
}

fn give(mutex: Expr) -> Vec<Step> {
    let misuse = Step::Fail(Fault::LockMisuse, "a thread may release a lock that it does not hold".into());
    vec![
        when(equals(primitive(Primitive::Holds, [mutex.clone()]), int(0)), vec![misuse]),
        run(Primitive::Unlock, [mutex]),
    ]
}

fn changed(depth: Counter, by: i128) -> Expr {
    Expr::Binary(BinaryOp::Add, depth.get().into(), int(by).into())
}

fn disable(mask: &Mask, depth: Counter) -> Vec<Step> {
    let count = mask.nests.then(|| depth.set(changed(depth, 1)));
    [run(Primitive::MaskInterrupts, [int(1)])].into_iter().chain(count).collect()
}

/// A pair knows only its own depth, so its outermost call unmasks whatever other pairs are in progress.
fn enable(mask: &Mask, depth: Counter, all: &[Counter]) -> Vec<Step> {
    let left = if mask.nests { primitive(Primitive::Max, [changed(depth, -1), int(0)]) } else { int(0) };
    let unmask = all.iter().map(|each| each.set(int(0))).chain([run(Primitive::MaskInterrupts, [int(0)])]);
    vec![depth.set(left), when(equals(depth.get(), int(0)), unmask.collect())]
}
