//! Runs the models of a device's registers.

use crate::code::statics::stored_bytes;
use crate::domain::{Int, Value};
use crate::state::Path;
use crate::state::{Datum, Ending};
use crate::transfer::context::Context;
use crate::transfer::driver::{Driver, Invocation};
use crate::transfer::library::contract;
use crate::transfer::storage::devices;
use crate::transfer::storage::devices::{MOST_ADDRESSES, RegisterAccess};
use crate::transfer::storage::inputs::each_of;
use crate::transfer::{driver, partition};

/// Follows the plain access, which has given `plain` if it is a load. Each path has the value that was read.
pub fn access_registers<'a>(
    cx: &mut Context<'a>,
    driver: &mut dyn Driver<'a>,
    plain: Path,
    access: &RegisterAccess,
) -> Vec<Path> {
    let (bytes, writes) = (stored_bytes(cx.program, access.ty), access.stored.is_some());
    let mut paths = vec![plain];
    for (register, addresses) in devices::registers_at(cx, &access.pointer, (bytes, writes)) {
        let is_certain = addresses == access.pointer.number_bits() && !access.pointer.may_be_address();
        let each = each_of(&addresses).filter(|each| each.len() <= MOST_ADDRESSES);
        let each = each.map(|each| each.into_iter().map(|one| Int::constant(addresses.bits(), one)).collect());
        let mut after = if is_certain { Vec::new() } else { paths.clone() };
        for address in each.unwrap_or_else(|| vec![addresses]) {
            let offset = address.resize(128).sub(&Int::constant(128, register.first.into()));
            let arguments = [offset.into(), Value::constant(64, bytes.into())].map(Datum::from);
            let invocation =
                Invocation::by_model(arguments.into_iter().chain(access.stored.clone()).collect(), access.ty);
            for path in &paths {
                let run = |cx: &mut Context<'a>, state| {
                    contract::run_contract(cx, driver, &register.contract, state, &invocation)
                };
                after.extend(driver::in_new_frame(cx, path.state.clone(), run).take(Ending::Return));
            }
        }
        after.iter_mut().for_each(|path| path.values.truncate(1));
        paths = partition::joined(cx, after);
    }
    paths
}
