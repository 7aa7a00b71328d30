//! A first guess of the shared globals, from the text of the functions that each thread may call. It saves a round.

use cranelift_entity::SecondaryMap;

use crate::domain::ObjectId;
use crate::ir::{Constant, Definition, FunctionId, Operand, Program, SiteId, SiteKind};
use crate::sync::{Environment, ThreadId, Users};

fn for_each_named_site(program: &Program, function: FunctionId, mut visit: impl FnMut(SiteId)) {
    let Definition::Body(body) = &program.functions[function].definition else { return };
    let mut visit = |operand| {
        if let Operand::Constant(constant) = operand
            && let Constant::Address { site, .. } = program.constants[constant]
        {
            visit(site);
        }
    };
    for block in body.blocks.values() {
        block.instructions.iter().for_each(|instruction| instruction.op.for_each_operand(&mut visit));
        block.terminator.for_each_operand(&mut visit);
    }
}

pub(super) fn users_of(environment: &Environment, thread: ThreadId) -> Users {
    if environment.has_several_lives(thread) { Users::Several } else { Users::One(thread) }
}

/// The first thread is left out, since it names most globals before any other exists.
pub(super) fn guess(program: &Program, environment: &Environment) -> Vec<ObjectId> {
    let entry = |thread| Some((environment.threads.creation(thread)?.function, users_of(environment, thread)));
    let mut waiting: Vec<(FunctionId, Users)> = environment.threads.ids().filter_map(entry).collect();
    let (mut by_function, mut by_site) =
        (SecondaryMap::<FunctionId, Users>::new(), SecondaryMap::<SiteId, Users>::new());
    while let Some((function, more)) = waiting.pop() {
        let users = by_function[function].join(more);
        if std::mem::replace(&mut by_function[function], users) != users {
            for_each_named_site(program, function, |site| match program.sites[site].kind {
                SiteKind::Function(callee) => waiting.push((callee, users)),
                _ => by_site[site] = by_site[site].join(users),
            });
        }
    }
    by_site
        .iter()
        .filter(|(_, users)| **users == Users::Several)
        .map(|(site, _)| ObjectId::fixed(site.as_u32()))
        .collect()
}
