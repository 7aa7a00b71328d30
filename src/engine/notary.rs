//! Writes down the claims of the recorded passes, where a certificate is wanted.

use std::sync::Arc;

use crate::certificate::{Body, Claim, Site, Summary};
use crate::ir::FunctionId;
use crate::state::CallEffect;
use crate::transfer::context::Context;

pub struct Notary {
    is_wanted: bool,
    claims: Vec<Claim>,
}

impl Notary {
    pub fn new(is_wanted: bool) -> Self {
        Self { is_wanted, claims: Vec::new() }
    }

    /// A pass that only seeks an invariant proves nothing, and so makes no claim.
    pub fn is_writing(&self, cx: &Context) -> bool {
        self.is_wanted && cx.sink.is_recording()
    }

    pub fn claim(&mut self, cx: &Context, claim: impl FnOnce() -> Claim) {
        if self.is_writing(cx) {
            self.claims.push(claim());
        }
    }

    /// Starts a new list. Yields what `close` needs.
    pub fn open(&mut self) -> Vec<Claim> {
        std::mem::take(&mut self.claims)
    }

    /// Yields the claims since `open`.
    pub fn close(&mut self, outer: Vec<Claim>) -> Vec<Claim> {
        std::mem::replace(&mut self.claims, outer)
    }

    /// Of the innermost call.
    pub fn summary(
        &self,
        cx: &Context,
        callee: FunctionId,
        effect: &Arc<CallEffect>,
        body: Body,
    ) -> Option<Arc<Summary>> {
        let site = || Site {
            callee,
            calls: cx.calls.copy(),
            function: cx.here.function,
            loc: cx.here.loc,
            library: cx.here.library,
            is_isolated: cx.here.is_isolated,
        };
        self.is_writing(cx).then(|| Arc::new(Summary { effect: effect.clone(), site: site(), body }))
    }
}
