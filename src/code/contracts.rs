//! What the text of a model's entry says about its parameters.

use smallvec::SmallVec;

use crate::ir::{Contract, Expr, Primitive, Step};

impl Contract {
    /// The positions that the first step gives, if it is this declaration.
    pub fn declared(&self, declaration: Primitive) -> Option<SmallVec<[usize; 2]>> {
        let position =
            |expr: &Expr| if let Expr::Int(position) = expr { usize::try_from(*position).ok() } else { None };
        let Step::Do(Expr::Primitive(primitive, positions)) = self.steps.first()? else { return None };
        (*primitive == declaration).then(|| positions.iter().map(position).collect())?
    }

    /// The parameters that an entry declares to narrow, or those of one that only tests them, as `assume` does.
    pub fn assumed_parameters(&self) -> Vec<usize> {
        let is_stop = |steps: &[Step]| matches!(steps, [] | [Step::Do(Expr::Primitive(Primitive::Stop, _))]);
        match &self.steps[..] {
            [Step::If(_, if_true, if_false)] if is_stop(if_true) && is_stop(if_false) => {
                (0..self.parameters.len()).collect()
            }
            _ => self
                .declared(Primitive::NarrowsArguments)
                .into_iter()
                .flatten()
                .filter(|at| *at < self.parameters.len())
                .collect(),
        }
    }
}

impl Primitive {
    /// It takes an address and a size, and its only bounds are theirs.
    pub fn takes_buffer(self) -> bool {
        matches!(self, Self::Valid | Self::Read | Self::Inspect | Self::Write)
    }
}

fn assigns(steps: &[Step], variable: usize) -> bool {
    steps.iter().any(|step| match step {
        Step::Let(own, _) => *own == variable,
        Step::If(_, if_true, if_false) => assigns(if_true, variable) || assigns(if_false, variable),
        Step::Repeat(steps) => assigns(steps, variable),
        _ => false,
    })
}

fn collect_buffers(steps: &[Step], buffers: &mut Vec<[usize; 2]>) {
    for step in steps {
        match step {
            Step::Do(Expr::Primitive(primitive, operands)) if primitive.takes_buffer() => {
                if let [Expr::Variable(pointer), Expr::Variable(size)] = operands[..] {
                    buffers.push([pointer, size]);
                }
            }
            Step::If(_, if_true, if_false) => {
                [if_true, if_false].iter().for_each(|side| collect_buffers(side, buffers))
            }
            _ => {}
        }
    }
}

impl Contract {
    /// The pairs of parameters that it uses, as they were given, for an address and a size.
    pub fn buffers(&self) -> Vec<[usize; 2]> {
        let mut buffers = Vec::new();
        collect_buffers(&self.steps, &mut buffers);
        let is_given = |variable: usize| variable < self.parameters.len() && !assigns(&self.steps, variable);
        buffers.retain(|&[pointer, size]| is_given(pointer) && is_given(size) && self.parameters[size].unsigned);
        buffers
    }
}

/// The parameter that every path through the entry sets up before it returns, and the size.
pub fn set_up_parameter(contract: &Contract) -> Option<(usize, u64)> {
    first_set_up(&contract.steps).filter(|(position, _)| *position < contract.parameters.len())
}

fn first_set_up(steps: &[Step]) -> Option<(usize, u64)> {
    for step in steps {
        let found = match step {
            Step::Do(Expr::Primitive(Primitive::SetUpObject, arguments)) => match arguments[..] {
                [Expr::Variable(position), Expr::Int(bytes), _] => bytes.try_into().ok().map(|bytes| (position, bytes)),
                _ => None,
            },
            Step::If(_, one, other) => first_set_up(one).filter(|found| Some(*found) == first_set_up(other)),
            _ => None,
        };
        if found.is_some() || may_return(step) {
            return found;
        }
    }
    None
}

fn may_return(step: &Step) -> bool {
    match step {
        Step::If(_, one, other) => one.iter().chain(other).any(may_return),
        Step::Repeat(steps) => steps.iter().any(may_return),
        step => matches!(step, Step::Return(_)),
    }
}

/// The primitives that the steps apply to a variable, each with the variable's number.
pub fn collect_uses(steps: &[Step], uses: &mut Vec<(Primitive, usize)>) {
    for step in steps {
        match step {
            Step::Do(Expr::Primitive(primitive, arguments)) => {
                if let Some(Expr::Variable(variable)) = arguments.first() {
                    uses.push((*primitive, *variable));
                }
            }
            Step::If(_, if_true, if_false) => [if_true, if_false].iter().for_each(|steps| collect_uses(steps, uses)),
            Step::Repeat(steps) => collect_uses(steps, uses),
            _ => {}
        }
    }
}

/// How a model locks one of its parameters.
#[derive(Clone, Copy)]
pub struct Locking {
    /// It unlocks it first, as a wait on a condition does.
    pub releases_first: bool,
    pub may_share: bool,
}

/// As `locked_argument`, by position.
pub fn locked_parameter(contract: &Contract) -> Option<(usize, Locking)> {
    let mut uses = Vec::new();
    collect_uses(&contract.steps, &mut uses);
    let takes = |primitive: &Primitive| {
        matches!(primitive, Primitive::Lock | Primitive::LockShared | Primitive::Take | Primitive::TakeShared)
    };
    let (first, (_, position)) = uses.iter().enumerate().find(|(_, (primitive, _))| takes(primitive))?;
    let is_only = uses.iter().all(|(primitive, other)| !takes(primitive) || other == position);
    let locking = Locking {
        releases_first: uses[..first].contains(&(Primitive::Unlock, *position)),
        may_share: uses.iter().any(|(primitive, _)| matches!(primitive, Primitive::LockShared | Primitive::TakeShared)),
    };
    (is_only && *position < contract.parameters.len()).then_some((*position, locking))
}
