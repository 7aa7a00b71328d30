//! The findings of an earlier report, which a run is to hide.

use std::path::Path;

use anyhow::{Context, Result, bail, ensure};
use rustc_hash::FxHashMap;
use serde_json::Value;

use super::fingerprint;
use super::json::FORMAT_VERSION;
use crate::frontend::read_text;

const REMEDY: &str = "give --baseline a report that `threadproof check` wrote with `--format json` or `--format sarif`";

/// How many findings had each hash. Their order is not compared, as mending one renumbers its equals.
#[derive(Default)]
pub struct Baseline(FxHashMap<String, usize>);

impl Baseline {
    pub fn read(path: &Path) -> Result<Self> {
        let fingerprints = || fingerprints(&serde_json::from_str(&read_text(path)?).context("it is not valid JSON")?);
        let mut counts = FxHashMap::default();
        for one in fingerprints().with_context(|| format!("cannot use the baseline `{}`; {REMEDY}", path.display()))? {
            *counts.entry(fingerprint::hash_in(&one).to_owned()).or_default() += 1;
        }
        Ok(Self(counts))
    }

    /// Uses up one of the baseline's findings, if it has such a one left.
    pub(super) fn take(&mut self, fingerprint: &str) -> bool {
        let left = self.0.get_mut(fingerprint::hash_in(fingerprint)).filter(|left| **left > 0);
        left.map(|left| *left -= 1).is_some()
    }
}

/// Those of the findings shown, and of those that the report's own baseline hid.
fn fingerprints(report: &Value) -> Result<Vec<String>> {
    let run = &report["runs"][0];
    let values: Vec<&Value> = if report["tool"]["name"] == "threadproof" {
        let version = &report["format_version"];
        ensure!(*version == FORMAT_VERSION, "it has format version {version}, and not {FORMAT_VERSION}");
        let inherited = list(&report["hidden_findings"])?.iter().filter(|one| one["hidden_by"] == "baseline");
        list(&report["findings"])?.iter().chain(inherited).map(|finding| &finding["fingerprint"]).collect()
    } else if run["tool"]["driver"]["name"] == "threadproof" {
        let shown = list(&run["results"])?.iter().map(|one| &one["partialFingerprints"]["primaryLocationLineHash"]);
        shown.chain(list(&run["properties"]["baselineFingerprints"])?).collect()
    } else {
        bail!("it is not one of these")
    };
    values.iter().map(|value| value.as_str().map(String::from).context("a finding has no fingerprint")).collect()
}

fn list(value: &Value) -> Result<&Vec<Value>> {
    value.as_array().context("a list of findings is missing")
}
