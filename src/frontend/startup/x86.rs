//! x86 has no model of its interrupts, so a handler runs as a thread: at any time, and again and again.

use super::{Symbols, handlers};
use crate::ir::{Contract, Expr, OUTSIDE_MEMORY, Primitive, Program, Site, SiteKind, Step};

/// Starts each function with the attribute `interrupt` that neither the program nor its configuration describes.
pub fn start_handlers(program: &mut Program, symbols: &Symbols, configured: &[&str]) {
    if !["x86_64", "i386", "i486", "i586", "i686"].iter().any(|name| symbols.triple.starts_with(name)) {
        return;
    }
    for (site, _) in symbols.attributes.iter().filter(|(_, attributes)| attributes.interrupt.is_some()) {
        let SiteKind::Function(function) = program.sites[*site].kind else { continue };
        let name = program.functions[function].name.clone();
        if configured.contains(&&*name)
            || program.roots.accounted.contains(&function)
            || handlers::declared_by_program(program).contains(&function)
        {
            continue;
        }
        let (kind, bytes, c_type) = (SiteKind::Opaque, None, None);
        let frame = Site { name: OUTSIDE_MEMORY.into(), kind, bytes, alignment: 1, c_type, address_taken: false };
        let priority = Expr::Primitive(Primitive::Range, [i32::MIN, i32::MAX].map(|end| Expr::Int(end.into())).into());
        let (frame, is_fifo, repeats) = (Expr::Address(program.sites.push(frame)), Expr::Int(0), Expr::Int(1));
        let spawn =
            Expr::Primitive(Primitive::SpawnTask, [Expr::Address(*site), frame, priority, is_fifo, repeats].into());
        let steps =
            vec![Step::Assumption(format!("the handler `{name}` runs on one processor at a time")), Step::Do(spawn)];
        program.startup.push(Contract { steps, ..Contract::default() });
    }
}
