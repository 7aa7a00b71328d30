//! The steps of a C model that carry a text. `threadproof_model.h` spells each as a call, with the text in the name.

use anyhow::{Result, bail};

use super::parser::FAULTS;
use crate::ir::{Contract, Step};

/// `None` for any other function.
pub fn contract(function: &str) -> Result<Option<Contract>> {
    let step = match function.split_once(':') {
        Some(("tp_assumption", text)) => Step::Assumption(text.into()),
        Some(("tp_unsupported", text)) => Step::Unsupported(text.into()),
        Some(("tp_fail", rest)) => {
            let (rule, text) = rest.split_once(':').unwrap_or((rest, ""));
            let Some((_, fault)) = FAULTS.iter().find(|(id, _)| *id == rule) else {
                bail!("`tp_fail` cannot report `{rule}`; use one of {}", FAULTS.map(|(id, _)| id).join(", "));
            };
            Step::Fail(*fault, text.into())
        }
        _ => return Ok(None),
    };
    Ok(Some(Contract { steps: vec![step], ..Contract::default() }))
}
