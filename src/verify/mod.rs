//! Checks a finished analysis by one pass over each thread. It never widens, and shares no code with the search.
//!
//! It trusts the transfer functions, the order on states and the frame rule. All else is a claim: the invariants, the
//! summaries, what the threads assume of each other, and the alarms and accesses that were recorded.

mod environment;
mod records;
mod replay;

use std::collections::BTreeMap;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use rayon::prelude::*;

use crate::certificate::Certificate;
use crate::code::Prepared;
use crate::ir::Loc;
use crate::summary::ThreadSummary;
use crate::sync::{Environment, ThreadId};
use crate::transfer::context::Setting;
use crate::transfer::protocols;

pub struct Proof<'a> {
    pub environment: &'a Environment,
    pub summaries: &'a BTreeMap<ThreadId, Arc<ThreadSummary>>,
    pub certificates: &'a BTreeMap<ThreadId, Certificate>,
}

/// The first claim that does not hold.
#[derive(Debug)]
pub struct Rejection {
    pub reason: &'static str,
    pub loc: Option<Loc>,
}

fn require(holds: bool, reason: &'static str) -> Result<(), Rejection> {
    if holds { Ok(()) } else { Err(Rejection { reason, loc: None }) }
}

/// Once `stop` is set, the result means nothing.
pub fn verify(prepared: &Prepared, proof: &Proof, stop: &AtomicBool) -> Result<(), Rejection> {
    require(proof.summaries.contains_key(&ThreadId::MAIN), "the first thread has no summary")?;
    let check = |(thread, stored): (&ThreadId, &Arc<ThreadSummary>)| {
        let certificate =
            proof.certificates.get(thread).ok_or(Rejection { reason: "a thread has no certificate", loc: None })?;
        let found = replay::thread(
            Setting { prepared, protocols: protocols::ALL, limits: &certificate.limits, observes: false },
            proof.environment,
            *thread,
            certificate,
            stop,
        )?;
        if !stop.load(Ordering::Relaxed) {
            records::check(&found, stored)?;
            environment::check_thread(proof.environment, *thread, &found)?;
            require(
                found.starts.keys().all(|child| proof.summaries.contains_key(child)),
                "a thread that may start has no summary",
            )?;
        }
        Ok((*thread, found))
    };
    let found: Vec<Result<_, Rejection>> =
        proof.summaries.iter().collect::<Vec<_>>().into_par_iter().with_max_len(1).map(check).collect();
    environment::check_all(prepared.program, proof.environment, &found.into_iter().collect::<Result<_, _>>()?)
}
